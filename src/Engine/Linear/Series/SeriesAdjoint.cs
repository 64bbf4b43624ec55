using System.Runtime.CompilerServices;
using Ramify.Lanes;
using Ramify.Models;

namespace Ramify.Linear;

/// <summary>
/// The derivative of a sum of c(k) start' P^k end in each entry of P's pattern. Horner's rule runs from the last term to the first,
/// left(k) = left(k + 1) P + c(k) start, and each left(k) adds its outer product with right(k - 1) = P^(k - 1) end.
/// Several outer products share a pass over the pattern. Every entry gets them in one order, so that grouping changes no bit.
/// </summary>
internal sealed unsafe class SeriesAdjoint<T>(SeriesMatrix<T> matrix)
    where T : unmanaged, IArithmetic<T>
{
    private const int Group = 6;
    private readonly AlignedArray<T> _lefts = new(checked(Group * matrix.Pattern.Size));
    private readonly T*[] _left = new T*[Group], _right = new T*[Group];
    private int _steps, _waiting;

    /// <summary>The latest left vector. After the step for k = 0 it is the derivative in the end vector.</summary>
    public T* Left { get; private set; }

    /// <summary>The derivative in each slot, after <see cref="Flush"/>.</summary>
    public Span<T> Gradient => matrix.Entries.Span;

    public void Begin()
    {
        matrix.PrepareTranspose();
        Gradient.Clear();
        (_steps, _waiting) = (0, 0);
    }

    /// <summary>Multiplies the left vector by P.</summary>
    public void Step()
    {
        int n = matrix.Pattern.Size;
        T* next = _lefts.Pointer + (_steps % Group * n);
        if (_steps++ == 0)
        {
            new Span<T>(next, n).Clear();
        }
        else
        {
            matrix.MultiplyTransposed(Left, next);
        }

        Left = next;
    }

    /// <summary>Adds the outer product of the left vector with one that stays unchanged until the next <see cref="Flush"/>.</summary>
    public void Pair(T* right)
    {
        _left[_waiting] = Left;
        _right[_waiting++] = right;
        if (_waiting == Group)
        {
            Flush();
        }
    }

    public void Flush()
    {
        int done = _waiting == Group ? Add<Six>(0) : _waiting >= 3 ? Add<Three>(0) : 0;
        done += _waiting - done == 2 ? Add<Two>(done) : _waiting - done == 1 ? Add<One>(done) : 0;
        _waiting -= done;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Add<TCount>(int first)
        where TCount : struct, ICount
    {
        MeanPattern pattern = matrix.Pattern;
        T*[] left = _left, right = _right;
        T* r0 = right[first], r1 = right[first + (1 % TCount.Value)], r2 = right[first + (2 % TCount.Value)];
        T* r3 = right[first + (3 % TCount.Value)], r4 = right[first + (4 % TCount.Value)], r5 = right[first + (5 % TCount.Value)];
        T* entry = matrix.Entries.Pointer, diagonal = entry + pattern.Diagonal;
        fixed (int* columns = pattern.Column, rowStart = pattern.RowStart)
        {
            uint* column = (uint*)columns;
            for (nuint i = 0, n = (nuint)pattern.Size; i < n; i++)
            {
                T l0 = left[first][i], l1 = left[first + (1 % TCount.Value)][i], l2 = left[first + (2 % TCount.Value)][i];
                T l3 = left[first + (3 % TCount.Value)][i], l4 = left[first + (4 % TCount.Value)][i], l5 = left[first + (5 % TCount.Value)][i];
                diagonal[i] = Sum<TCount>(diagonal[i], i, l0, l1, l2, l3, l4, l5, r0, r1, r2, r3, r4, r5);
                for (uint* end = (uint*)columns + rowStart[i + 1]; column < end; column++, entry++)
                {
                    *entry = Sum<TCount>(*entry, *column, l0, l1, l2, l3, l4, l5, r0, r1, r2, r3, r4, r5);
                }
            }
        }

        return TCount.Value;
    }

    [MethodImpl(Lane.Inline)]
    private static T Sum<TCount>(T sum, nuint j, T l0, T l1, T l2, T l3, T l4, T l5, T* r0, T* r1, T* r2, T* r3, T* r4, T* r5)
        where TCount : struct, ICount
    {
        sum = T.Fma(l0, r0[j], sum);
        sum = TCount.Value > 1 ? T.Fma(l1, r1[j], sum) : sum;
        sum = TCount.Value > 2 ? T.Fma(l2, r2[j], sum) : sum;
        return TCount.Value > 3 ? T.Fma(l5, r5[j], T.Fma(l4, r4[j], T.Fma(l3, r3[j], sum))) : sum;
    }

    private interface ICount
    {
        static abstract int Value { get; }
    }

    private readonly struct One : ICount
    {
        public static int Value => 1;
    }

    private readonly struct Two : ICount
    {
        public static int Value => 2;
    }

    private readonly struct Three : ICount
    {
        public static int Value => 3;
    }

    private readonly struct Six : ICount
    {
        public static int Value => Group;
    }
}
