using System.Runtime.CompilerServices;
using Ramify.Lanes;
using Ramify.Linear;
using Ramify.Models;

namespace Ramify.Measures;

/// <summary>
/// The fast path of the means for a handful of types, where a few squarings cost less than a long chain of tiny sparse products.
/// It is the method of <see cref="Squaring"/> in plain doubles, and declines a lane that is stiff or near the edge of their range.
/// </summary>
internal sealed unsafe class SquaringLanes<T>(SolverContext context, bool cumulative) : ILaneSolver<T>
    where T : unmanaged, ILane<T>
{
    /// <summary>Keeps the rounding, which each squaring doubles, near 1e-12.</summary>
    private const double MostSteps = 1500;

    private readonly MeanPattern _pattern = context.Events.Pattern;
    private readonly AlignedArray<T> _omega = new(context.Events.Pattern.Slots), _entryGradient = new(context.Events.Pattern.Slots);
    private readonly Tallied _tallied = new(context.Events);
    private readonly TinyExponential<T> _exponential = new(context.Events.TypeCount + (cumulative ? 1 : 0));
    private AlignedArray<T>? _rates;

    public void Load(AlignedArray<T> rates) => _pattern.Assemble<T>((_rates = rates).Span, _omega.Span);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Solve(Question question, out T value, Span<T> gradient)
    {
        _tallied.Choose(question.At);
        Founders start = question.Start;
        value = T.Of(cumulative || question.Time == 0 ? _tallied.Among(start) : 0);
        if (question.Time == 0)
        {
            gradient.Clear();
            return Lane.All<T>();
        }

        // For a cumulative mean, one more type counts the births.
        int n = _pattern.Size, stride = _exponential.Stride, ends = cumulative ? n + 1 : n;
        T* a = _exponential.Begin(), direction = _exponential.Slope(a);
        for (int i = 0; i < n; i++)
        {
            a[(i * stride) + i] = _omega.Pointer[_pattern.Diagonal + i];
            for (int k = _pattern.RowStart[i]; k < _pattern.RowStart[i + 1]; k++)
            {
                a[(i * stride) + _pattern.Column[k]] = _omega.Pointer[k];
            }
        }

        foreach ((int e, int children) in cumulative ? _tallied.Births : [])
        {
            a[(context.Events.Source[e] * stride) + n] += T.Of(children) * _rates!.Pointer[e];
        }

        for (int j = cumulative ? n : 0; j < ends; j++)
        {
            for (int f = 0; f < start.Types.Length && (cumulative || _tallied[j]); f++)
            {
                direction[(j * stride) + start.Types[f]] = T.Of(start.Counts[f]);
            }
        }

        T* mean = _exponential.Compute(question.Time, MostSteps, !gradient.IsEmpty, out T growth);
        T sum = T.Zero;
        for (int j = cumulative ? n : 0; j < ends; j++)
        {
            for (int f = 0; f < start.Types.Length && (cumulative || _tallied[j]); f++)
            {
                sum = T.Fma(T.Of(start.Counts[f]), mean[(start.Types[f] * stride) + j], sum);
            }
        }

        value += sum;
        if (!gradient.IsEmpty)
        {
            PullBack(_exponential.Slope(mean), gradient);
        }

        growth *= T.Of(start.Total);
        int answered = question.Time is > 1e-60 and < 1e60 ? T.Bits(T.Less(growth, T.Of(1e200)) & T.Less(T.Of(1e-200) * T.Max(growth, T.Of(1)), sum)) : 0;
        if (T.Width == 1 && answered != 0)
        {
            context.Options.Trace?.Invoke($"{question.Measure.Name}: scaling and squaring of a series of degree 20, tail below 1e-17 of each entry");
        }

        return answered;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PullBack(T* slope, Span<T> gradient)
    {
        int n = _pattern.Size, stride = _exponential.Stride;
        for (int i = 0; i < n; i++)
        {
            _entryGradient.Pointer[_pattern.Diagonal + i] = slope[(i * stride) + i];
            for (int k = _pattern.RowStart[i]; k < _pattern.RowStart[i + 1]; k++)
            {
                _entryGradient.Pointer[k] = slope[(_pattern.Column[k] * stride) + i];
            }
        }

        _pattern.PullBack<T>(_entryGradient.Span, gradient);
        foreach ((int e, int children) in cumulative ? _tallied.Births : [])
        {
            gradient[e] = T.Fma(T.Of(children), slope[(n * stride) + context.Events.Source[e]], gradient[e]);
        }
    }
}
