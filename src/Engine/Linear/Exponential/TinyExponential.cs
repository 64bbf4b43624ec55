using System.Runtime.CompilerServices;
using Ramify.Lanes;

namespace Ramify.Linear;

/// <summary>
/// <see cref="SquareMatrix.Exponential"/> for a tiny matrix in each lane, without allocating. Each matrix is followed in memory
/// by its slope, as in a <see cref="DualMatrix"/>. Nothing off the diagonal may be negative.
/// </summary>
internal sealed unsafe class TinyExponential<T>
    where T : unmanaged, ILane<T>
{
    public const int LargestSize = 7;
    private const int Degree = 20;

    private readonly AlignedArray<T> _memory;
    private readonly double[] _weights = new double[Degree + 1];
    private readonly int _size, _length;
    private bool _dual;

    public TinyExponential(int size)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(size, LargestSize);
        (_size, Stride) = (size, Math.Max(size, 4));
        _length = size * Stride;
        _memory = new AlignedArray<T>(12 * _length);
        double factorial = 1;
        for (int k = 0; k <= Degree; factorial *= ++k)
        {
            _weights[k] = 1 / factorial;
        }
    }

    public int Stride { get; }

    public T* Slope(T* matrix) => matrix + _length;

    /// <summary>A matrix of zeros to fill, and a slope of zeros.</summary>
    public T* Begin()
    {
        _memory.Span[..(2 * _length)].Clear();
        return Matrix(0);
    }

    /// <summary>exp(A time), where A is what <see cref="Begin"/> returned.</summary>
    /// <param name="time">Positive.</param>
    /// <param name="mostSteps">Bounds time multiplied by the norm.</param>
    /// <param name="dual">Whether the slope is wanted.</param>
    /// <param name="growth">Bounds how much the squarings magnified an entry, and so an underflow. It is infinite in a lane past <paramref name="mostSteps"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T* Compute(double time, double mostSteps, bool dual, out T growth)
    {
        _dual = dual;
        T* a = Matrix(0), second = Matrix(1), third = Matrix(2), fourth = Matrix(3), sum = Matrix(4), next = Matrix(5);
        T shift = T.Zero, one = T.Of(1);
        for (int i = 0; i < _size; i++)
        {
            shift = T.Max(-a[i * (Stride + 1)], shift);
        }

        for (int i = 0; i < _size; i++)
        {
            a[i * (Stride + 1)] += shift;
        }

        // Up to mostSteps, slices of at most 0.9 steps meet the bound of SquareMatrix.Halvings.
        T steps = T.Fma(T.Max(shift, Norm(a)), T.Of(time), T.Of(2 * _size)), mild = T.Less(steps, T.Of(mostSteps)), slices = one;
        for (T more = mild; T.Bits(more) != 0; more &= T.Less(T.Of(0.9) * slices, steps))
        {
            slices += more & slices;
        }

        T step = T.Of(time) / slices, decay = Lane.Exp(mild & -(shift * step));
        for (int k = 0; k < Count; k++)
        {
            a[k] *= step;
        }

        Multiply(a, a, second, accumulate: false);
        Multiply(second, a, third, accumulate: false);
        Multiply(second, second, fourth, accumulate: false);
        for (int k = Degree - 4; k >= 0; k -= 4)
        {
            T w1 = T.Of(_weights[k + 1]) * decay, w2 = T.Of(_weights[k + 2]) * decay, w3 = T.Of(_weights[k + 3]) * decay, w4 = T.Of(k == Degree - 4 ? _weights[Degree] : 0) * decay;
            for (int i = 0, count = Count; i < count; i++)
            {
                next[i] = T.Fma(w1, a[i], T.Fma(w2, second[i], T.Fma(w3, third[i], w4 * fourth[i])));
            }

            if (k < Degree - 4)
            {
                Multiply(sum, fourth, next, accumulate: true);
            }

            for (int i = 0; i < _size; i++)
            {
                next[i * (Stride + 1)] += T.Of(_weights[k]) * decay;
            }

            Swap(ref sum, ref next);
        }

        growth = T.Select(mild, one, T.Of(double.PositiveInfinity));
        for (T more = T.Less(one, slices); T.Bits(more) != 0; slices *= T.Of(0.5), more = T.Less(one, slices))
        {
            growth *= T.Select(more, T.Max(Norm(sum), one), one);
            Multiply(sum, sum, next, accumulate: false);
            for (int i = 0; i < Count && T.Bits(more) != Lane.All<T>(); i++)
            {
                next[i] = T.Select(more, next[i], sum[i]);
            }

            Swap(ref sum, ref next);
        }

        return sum;
    }

    private int Count => _dual ? 2 * _length : _length;

    [MethodImpl(Lane.Inline)]
    private static void Swap(ref T* a, ref T* b)
    {
        T* first = a;
        a = b;
        b = first;
    }

    private T* Matrix(int index) => _memory.Pointer + (2 * index * _length);

    /// <summary>The largest row sum, or infinity where that is not a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Norm(T* a)
    {
        T norm = T.Zero, all = T.Zero;
        for (T* end = a + _length; a < end; a += Stride)
        {
            T sum = a[0] + a[1] + (a[2] + a[3]);
            for (int j = 4; j < _size; j++)
            {
                sum += a[j];
            }

            (norm, all) = (T.Max(sum, norm), all + sum);
        }

        return T.Select(T.Equal(all, all), norm, T.Of(double.PositiveInfinity));
    }

    [MethodImpl(Lane.Inline)]
    private void Multiply(T* a, T* b, T* c, bool accumulate)
    {
        Product(a, b, c, accumulate);
        if (_dual)
        {
            Product(a, b + _length, c + _length, accumulate);
            Product(a + _length, b, c + _length, accumulate: true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Product(T* a, T* b, T* c, bool accumulate)
    {
        nint n = _size, stride = Stride;
        for (nint i = 0; i < n; i++, a += stride, c += stride)
        {
            T c0 = T.Zero, c1 = T.Zero, c2 = T.Zero, c3 = T.Zero;
            if (accumulate)
            {
                c0 = c[0];
                c1 = c[1];
                c2 = c[2];
                c3 = c[3];
            }

            T* row = b;
            for (nint k = 0; k < n; k++, row += stride)
            {
                T factor = a[k];
                c0 = T.Fma(factor, row[0], c0);
                c1 = T.Fma(factor, row[1], c1);
                c2 = T.Fma(factor, row[2], c2);
                c3 = T.Fma(factor, row[3], c3);
            }

            c[0] = c0;
            c[1] = c1;
            c[2] = c2;
            c[3] = c3;
            for (nint j = 4; j < n; j++)
            {
                T* column = b + j;
                T entry = T.Fma(a[3], column[3 * stride], T.Fma(a[2], column[2 * stride], T.Fma(a[1], column[stride], T.Fma(a[0], column[0], accumulate ? c[j] : T.Zero))));
                for (nint k = 4; k < n; k++)
                {
                    entry = T.Fma(a[k], column[k * stride], entry);
                }

                c[j] = entry;
            }
        }
    }
}
