using System.Runtime.CompilerServices;
using Ramify.Lanes;
using Ramify.Models;

namespace Ramify.Linear;

/// <summary>
/// The derivative of a sum of c(k) start' P^k end in each entry of P's pattern. Horner's rule runs from the last term to the first,
/// left(k) = left(k + 1) P + c(k) start, and each left(k) adds its outer product with right(k - 1) = P^(k - 1) end.
/// Several outer products share a pass over the pattern. Every entry gets them in one order, so that grouping changes no bit.
/// </summary>
internal sealed unsafe class OuterProducts<T>(EventTable events)
    where T : unmanaged, IArithmetic<T>
{
    private const int Group = 6;
    private readonly TrianglePattern _pattern = TrianglePattern.Of(events, transposed: false);
    private readonly AlignedArray<T> _lefts = new(checked(Group * events.TypeCount));
    private readonly T*[] _left = new T*[Group], _right = new T*[Group];
    private T* _sums;
    private int _steps, _waiting;

    /// <summary>The latest left vector. After the step for k = 0 it is the derivative in the end vector.</summary>
    public T* Left { get; private set; }

    /// <summary>The room that <see cref="Begin"/> needs.</summary>
    public int Length => _pattern.Length + events.TypeCount + 1;

    public void Begin(T* sums)
    {
        new Span<T>(_sums = sums, Length).Clear();
        (_steps, _waiting) = (0, 0);
    }

    /// <summary>Room for the next left vector, which is not that of the last.</summary>
    [MethodImpl(Lane.Inline)]
    public T* NextLeft() => Left = _lefts.Pointer + (_steps++ % Group * events.TypeCount);

    /// <summary>Adds the outer product of the left vector with one that stays unchanged until the next <see cref="Flush"/>.</summary>
    [MethodImpl(Lane.Inline)]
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

    /// <summary>Overwrites the derivative in each rate.</summary>
    public void PullBack(Span<T> rateGradient)
    {
        Flush();
        _pattern.PullBack!.Apply(_sums, rateGradient);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Add<TCount>(int from)
        where TCount : struct, ICount
    {
        Vectors<TCount> left = new(_left, from), right = new(_right, from);
        T* sum = _sums, diagonal = sum + _pattern.Length;
        for (nuint i = 0, n = (nuint)events.TypeCount; i < n; i++)
        {
            diagonal[i] = left[i].Dot(right[i], diagonal[i]);
        }

        fixed (int* start = _pattern.Code)
        {
            for (uint* code = (uint*)start, end = code + _pattern.Code.Length; code < end;)
            {
                Entries<TCount> first = left[code[0]], second = left[code[1]];
                *sum = second.Dot(right[code[0]], *sum);
                sum++;
                uint* shared = code + TrianglePattern.Header + code[2], steps = shared + (2 * (nuint)code[3]);
                for (code += TrianglePattern.Header; code < shared; code++, sum += 2)
                {
                    Entries<TCount> column = right[*code];
                    sum[0] = first.Dot(column, sum[0]);
                    sum[1] = second.Dot(column, sum[1]);
                }

                for (; code < steps; code += 2, sum += 2)
                {
                    sum[0] = first.Dot(right[code[0]], sum[0]);
                    sum[1] = second.Dot(right[code[1]], sum[1]);
                }
            }
        }

        return TCount.Value;
    }

    /// <summary>Up to six vectors, held in registers.</summary>
    [method: MethodImpl(Lane.Inline)]
    private readonly struct Vectors<TCount>(T*[] all, int from)
        where TCount : struct, ICount
    {
        private readonly T* _a = all[from], _b = all[from + (1 % TCount.Value)], _c = all[from + (2 % TCount.Value)];
        private readonly T* _d = all[from + (3 % TCount.Value)], _e = all[from + (4 % TCount.Value)], _f = all[from + (5 % TCount.Value)];

        public Entries<TCount> this[nuint i] { [MethodImpl(Lane.Inline)] get => new(_a[i], _b[i], _c[i], _d[i], _e[i], _f[i]); }
    }

    /// <summary>One entry of each of those vectors.</summary>
    [method: MethodImpl(Lane.Inline)]
    private readonly struct Entries<TCount>(T a, T b, T c, T d, T e, T f)
        where TCount : struct, ICount
    {
        private readonly T _a = a, _b = b, _c = c, _d = d, _e = e, _f = f;

        [MethodImpl(Lane.Inline)]
        public T Dot(in Entries<TCount> other, T sum)
        {
            sum = T.Fma(_a, other._a, sum);
            sum = TCount.Value > 1 ? T.Fma(_b, other._b, sum) : sum;
            sum = TCount.Value > 2 ? T.Fma(_c, other._c, sum) : sum;
            return TCount.Value > 3 ? T.Fma(_f, other._f, T.Fma(_e, other._e, T.Fma(_d, other._d, sum))) : sum;
        }
    }
}
