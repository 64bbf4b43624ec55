using Ramify.Lanes;
using Ramify.Linear;
using Ramify.Models;

namespace Ramify.Measures;

/// <summary>
/// Extinction or survival in lanes, for points that clearly decay, and for those at which Newton's method ends with a regular
/// Jacobian and neither probability is small beside its rounding.
/// </summary>
internal sealed unsafe class LaneExtinction<T>(EventTable events, EliminationPlan plan, bool survival) : ILaneSolver<T>
    where T : unmanaged, ILane<T>
{
    private const int MostSteps = 30;

    /// <summary>The error after a step of this relative size is about its square.</summary>
    private const double LastStep = 2e-8;

    /// <summary>Types that are sure to die out approach 0 without ever settling relative to it.</summary>
    private const double Negligible = 1e-30;

    private readonly int _n = events.TypeCount;
    private readonly LaneFateEquations<T> _equations = new(events);
    private readonly LaneLu<T> _lu = new(plan);
    private readonly AlignedArray<T> _work = new(events.TypeCount), _doubt = new(events.TypeCount), _floor = new(events.TypeCount);
    private T _decays, _converged;

    public static LaneExtinction<T>? Create(SolverContext context, bool survival) =>
        LaneRules.Plan(context) is { } plan ? new LaneExtinction<T>(context.Events, plan, survival) : null;

    public void Load(AlignedArray<T> rates)
    {
        _equations.Load(rates);
        T* s = _equations.Survives, step = _work.Pointer, floor = _floor.Pointer, doubt = _doubt.Pointer;
        for (int i = 0; i < _n; i++)
        {
            (s[i], floor[i]) = (T.Zero, _equations.Turnover[i] * T.Of(LaneRules.Pivot));
        }

        // At s = 0 the Jacobian is Omega.
        _equations.Linearize(step);
        _decays = _lu.Factor(_equations.Jacobian, floor);
        T active = T.Select(_decays, T.Zero, T.Equal(T.Zero, T.Zero)), converged = T.Zero;
        for (int i = 0; i < _n; i++)
        {
            s[i] = active & T.Of(1);
        }

        for (int steps = 0; T.Bits(active | converged) != 0; steps++)
        {
            _equations.Linearize(step);
            T regular = _lu.Factor(_equations.Jacobian, floor);
            (active, converged) = (active & regular, converged & regular);
            if (T.Bits(active) == 0 || steps == MostSteps)
            {
                break;
            }

            _lu.Solve(step);
            T settled = active;
            for (nint i = 0, n = _n; i < n; i++)
            {
                s[i] = T.Select(active, s[i] + step[i], s[i]);
                settled &= T.LessOrEqual(T.Abs(step[i]), T.Fma(T.Of(LastStep), s[i], T.Of(Negligible)));
            }

            (converged, active) = (converged | settled, T.Select(settled, T.Zero, active));
        }

        _converged = converged;
        for (int i = 0; i < _n; i++)
        {
            doubt[i] = T.Of(2) * _equations.Turnover[i] * T.Abs(s[i]);
        }

        _lu.Solve(doubt);
    }

    public int Solve(Question question, out T value, Span<T> gradient)
    {
        (int[] types, double[] counts) = question.Start;
        T* s = _equations.Survives;
        T good = _converged, survives = T.Zero, dies = T.Of(1), doubt = T.Zero;
        for (int k = 0; k < types.Length; k++)
        {
            T own = s[types[k]], error = _doubt[types[k]];
            long count = (long)Math.Min(counts[k], 1e18);
            good &= T.Less(T.Of(1e-12), own) & T.Less(own, T.Of(1)) & T.LessOrEqual(error, own * T.Of(LaneRules.Value));
            doubt += T.Of(count) * (error + T.Of(1)) / (T.Of(1) - own);
            survives = LaneFateEquations<T>.Either(survives, LaneFateEquations<T>.AnyOf(own, count));
            for (T power = T.Of(1) - own; count > 0; count /= 2, power *= power)
            {
                dies = count % 2 == 1 ? dies * power : dies;
            }
        }

        value = survival ? survives : dies;
        if (!gradient.IsEmpty)
        {
            _work.Span.Clear();
            for (int k = 0; k < types.Length; k++)
            {
                _work[types[k]] = T.Of(survival ? counts[k] : -counts[k]) * dies / (T.Of(1) - s[types[k]]);
            }

            _lu.SolveTransposed(_work.Pointer);
            for (int i = 0; i < _n; i++)
            {
                _work[i] = T.Select(_decays, T.Zero, _work[i]);
            }

            _equations.Differentiate(_work.Pointer, gradient);
        }

        return T.Bits(_decays | (good & T.LessOrEqual(doubt, T.Of(LaneRules.Value)) & T.Less(T.Of(1e-200), dies)));
    }
}
