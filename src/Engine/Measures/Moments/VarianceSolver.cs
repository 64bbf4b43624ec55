using Ramify.Integration;
using Ramify.Models;

namespace Ramify.Measures;

/// <summary>The variance of the size or of the cumulative size. One trajectory serves every start and every time.</summary>
internal sealed class VarianceSolver(SolverContext context, bool cumulative) : IPointSolver
{
    private const double Lost = 1e25 * VarianceFlow.Tiny, KeptBytes = 1e9;

    private readonly EventTable _events = context.Events;
    private readonly VarianceFlow _flow = new(context.Events);
    private readonly Dictionary<string, VarianceProblem> _problems = [];
    private readonly Dictionary<(VarianceProblem, double), Trajectory<VarianceState>> _trajectories = [];
    private ReadOnlyMemory<double> _rates;
    private MeanOperator? _omega;
    private VarianceAdjoint? _adjoint;

    public void Load(ReadOnlyMemory<double> rates)
    {
        (_rates, _omega) = (rates, null);
        _problems.Clear();
        _trajectories.Clear();
    }

    public Outcome Solve(Question question, Span<double> gradient)
    {
        Founders start = question.Start;
        VarianceProblem problem = Problem(question);
        bool varies = question.Time > 0 && Array.Exists(start.Types, type => problem.Varies[type]);
        if (!varies && gradient.IsEmpty)
        {
            return new Outcome(0);
        }

        double firstStep = Trajectory<VarianceState>.FirstStep(question.Time, problem.Norm), lost = Lost * start.Counts.Sum();
        if (!_trajectories.TryGetValue((problem, firstStep), out Trajectory<VarianceState>? trajectory))
        {
            _trajectories[(problem, firstStep)] = trajectory = Begin(problem, firstStep, null);
        }

        Knot<VarianceState> end = trajectory.At(question.Time, !gradient.IsEmpty);
        bool[]? reached = null;
        if (varies ? !(Sum(end.State, start) > lost) : end.State.Variance.Log > -Math.Log(Lost))
        {
            // Types that the founders cannot reach may have set the scale, so try again without them.
            reached = problem.Omega.Reach(start.Types);
            double[] rates = [.. _rates.ToArray().Select((rate, e) => reached[_events.Source[e]] ? rate : 0)];
            end = Begin(new VarianceProblem(context, rates, new MeanOperator(_events, rates), problem.Tally), firstStep, reached).At(question.Time, !gradient.IsEmpty);
        }

        context.Options.Trace?.Invoke($"{question.Measure.Name}: {end.Pace.Summary}");
        double scaled = varies ? Sum(end.State, start) : 0;
        string? note = varies ? NoiseNote(end.State, start, scaled) : null;
        if (varies && !(scaled > lost) && note is null)
        {
            throw new NoAnswerException("The variance is not 0, but below 1e-255 of that from another type that the founders can reach, which is too small to compute. Ask for a later time.");
        }

        double log = scaled > lost ? Math.Log(scaled) + end.State.Variance.Log : double.NegativeInfinity;
        if (!gradient.IsEmpty)
        {
            _adjoint ??= new VarianceAdjoint(_events, _flow);
            double turnover = _adjoint.Solve(end, start, scaled > lost ? 1 / scaled : Math.Exp(end.State.Variance.Log), gradient);
            note ??= varies ? VarianceAdjoint.RoundingNote(turnover) : null;
            note = Settle(gradient, varies, reached) ?? note;
        }

        return new Outcome(Math.Exp(log)) { LogValue = scaled > lost ? log : null, Note = note };
    }

    /// <summary>Founders are independent, so their variances add up.</summary>
    private static double Sum(VarianceState state, Founders start) => start.Types.Select((type, k) => start.Counts[k] * state.Values[(state.Values.Length / 2) + type]).Sum();

    private static string? NoiseNote(VarianceState state, Founders start, double scaled)
    {
        double squares = start.Types.Select((type, k) => start.Counts[k] * state.Coupling * state.Values[type] * state.Values[type]).Sum();
        double margin = scaled / (VarianceFlow.NoiseShare * squares * (1 + (state.Time * state.Problem.Radius)));
        return squares > 0 && margin < 0.01
            ? FormattableString.Invariant($"The variance is so small beside the squared mean that rounding may leave only {(margin > 1e-9 ? (int)(9 + Math.Log10(margin)) : 0)} of its digits.")
            : null;
    }

    private VarianceProblem Problem(Question question)
    {
        string at = question.At is null ? "" : question.Query.At ?? string.Join(',', question.At);
        if (!_problems.TryGetValue(at, out VarianceProblem? problem))
        {
            if (_trajectories.Values.Sum(trajectory => (double)trajectory.Bytes) + (4.0 * _events.Count * _problems.Count) > KeptBytes || _problems.Count > 1000)
            {
                Load(_rates);
            }

            _omega ??= new MeanOperator(_events, _rates.Span);
            _problems[at] = problem = new VarianceProblem(context, _rates, _omega, new Tally(_events.TypeCount, question.At, cumulative));
        }

        return problem;
    }

    private Trajectory<VarianceState> Begin(VarianceProblem problem, double firstStep, bool[]? reached)
    {
        double[] values = new double[2 * _events.TypeCount];
        for (int i = 0; !cumulative && i < _events.TypeCount; i++)
        {
            values[i] = problem.Tally.Counts[i] && reached?[i] != false ? 1 : 0;
        }

        return new Trajectory<VarianceState>(_flow, problem.Stepper, new VarianceState(values, problem), firstStep);
    }

    /// <summary>Puts in what the model's structure says of the gradient, and returns a note where some of it is unknown.</summary>
    private string? Settle(Span<double> gradient, bool varies, bool[]? reached)
    {
        bool unknown = false;
        for (int e = 0; e < gradient.Length; e++)
        {
            bool leaves = reached is not null && reached[_events.Source[e]] && _rates.Span[e] == 0
                && ((_events.Target[e] != EventTable.Dead && !reached[_events.Target[e]]) || _events.ChildType[_events.ChildStart[e].._events.ChildStart[e + 1]].Any(child => !reached[child]));
            gradient[e] = !varies && _rates.Span[e] > 0 ? 0 : leaves || !double.IsFinite(gradient[e]) ? double.NaN : gradient[e];
            unknown |= double.IsNaN(gradient[e]);
        }

        return unknown ? "A rate of 0 shuts the founders off from types on a vastly different scale, so the derivative in it is not computed." : null;
    }
}
