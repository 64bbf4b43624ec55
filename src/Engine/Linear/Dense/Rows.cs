using System.Runtime.CompilerServices;
using Ramify.Lanes;

namespace Ramify.Linear;

/// <summary>Operations on contiguous rows, too short to pay for a call.</summary>
internal static unsafe class Rows<T>
    where T : unmanaged, ILane<T>
{
    /// <summary>y = scale x, or y += scale x.</summary>
    [MethodImpl(Lane.Inline)]
    public static void Combine(nint length, double scale, double* x, double* y, bool accumulate)
    {
        T wide = T.Of(scale);
        nint i = 0;
        for (; i <= length - T.Width; i += T.Width)
        {
            *(T*)(y + i) = accumulate ? T.Fma(wide, *(T*)(x + i), *(T*)(y + i)) : wide * *(T*)(x + i);
        }

        for (; i < length; i++)
        {
            y[i] = accumulate ? Math.FusedMultiplyAdd(scale, x[i], y[i]) : scale * x[i];
        }
    }

    [MethodImpl(Lane.Inline)]
    public static double Dot(nint length, double* x, double* y)
    {
        T even = T.Zero, odd = T.Zero;
        nint i = 0;
        for (; i <= length - (2 * T.Width); i += 2 * T.Width)
        {
            even = T.Fma(*(T*)(x + i), *(T*)(y + i), even);
            odd = T.Fma(*(T*)(x + i + T.Width), *(T*)(y + i + T.Width), odd);
        }

        T lanes = even + odd;
        double sum = 0;
        for (int lane = 0; lane < T.Width; lane++)
        {
            sum += Lane.At(ref lanes, lane);
        }

        for (; i < length; i++)
        {
            sum = Math.FusedMultiplyAdd(x[i], y[i], sum);
        }

        return sum;
    }
}
