namespace Ramify.Control;

/// <summary>Chooses the method and the starts for the cheapest coverage, and checks what they find against growth itself.</summary>
internal sealed class OptimalCoverage(ControlledModel model)
{
    /// <summary>Coverage this near a bound is at it.</summary>
    private const double AtBound = 1e-9;

    private readonly ControlProblem _problem = new(model);

    public bool IsConvex => _problem.IsConvex;

    /// <summary>1 wherever coverage can lower growth, and otherwise 0.</summary>
    public double[] Full => _problem.Full;

    /// <summary>Tests turn balancing off, to check the two methods against each other.</summary>
    public bool Balances { get; init; } = true;

    /// <summary>Tests lower this, to reach the iterative solver with a small model.</summary>
    public int DirectLimit { get; init; } = NewtonEquations.DirectLimit;

    /// <summary>A problem that is not convex gets as many starts as its size makes cheap.</summary>
    private int Starts => IsConvex || _problem.Nodes == 1 ? 1 : Math.Clamp(600 / (_problem.Nodes + (2 * _problem.Size)), 1, 12);

    /// <summary>The cheapest coverage for a level of growth that full coverage reaches.</summary>
    public Allocation Cheapest(double level)
    {
        if (model.GrowthWithout <= level + model.Rounding)
        {
            return new Allocation(model.Everywhere(0), level) { Bound = 0, Price = 0 };
        }

        if (Balances && Balancing.Run(_problem, level, model.Options) is { } balanced && Finish(balanced, level, level) is var quick
            && model.Doses(quick.Coverage) * (1 - 1e-10) <= quick.Bound)
        {
            return quick;
        }

        var equations = new NewtonEquations(_problem, DirectLimit, model.Options.Cancellation);
        Allocation best = Descend(level, equations, 0);
        for (int start = 1; start < Starts; start++)
        {
            Allocation other = Descend(level, equations, start);
            best = model.Doses(other.Coverage) < model.Doses(best.Coverage) * (other.Converged && !best.Converged ? 1 + 1e-9 : 1 - 1e-9) ? other : best;
        }

        return best;
    }

    private Allocation Descend(double level, NewtonEquations equations, int start)
    {
        (double[] coverage, double[] potential, double eased) = Inside(level, start);
        var method = new InteriorPoint(_problem, eased, equations, model.Options);

        // A strong barrier draws every start to the same centre, so the later ones get a weak one.
        bool converged = method.Run(coverage, potential, start == 0 ? 0.1 : 0.003);
        return Finish(method.Point, eased, level) with { Converged = converged };
    }

    /// <summary>
    /// A point strictly inside the constraints, found by closing in on full coverage. Where even that only just reaches the level,
    /// as for an infection that nobody recovers from, there is none, and the level is eased by a little more than rounding.
    /// </summary>
    private (double[] Coverage, double[] Potential, double Level) Inside(double level, int start)
    {
        // Even the first start is uneven, or like nodes would stay alike, on a saddle.
        var random = new Random(start);
        double[] spread = Array.ConvertAll(Full, _ => start == 0 ? 0.99 + (0.01 * random.NextDouble()) : 0.02 + (0.98 * Math.Pow(random.NextDouble(), 2)));
        for (double eased = level, room = 0.5; eased <= level + (1e6 * model.Rounding); room /= 4)
        {
            model.Options.Cancellation.ThrowIfCancellationRequested();
            (room, eased) = room > 1e-14 ? (room, eased) : (0.5, level + (100 * Math.Max(eased - level, model.Rounding)));
            if (_problem.Potentials(Near(room), eased) is not null && Near(room / 2) is var coverage && _problem.Potentials(coverage, eased) is { } potential)
            {
                return (coverage, potential, eased);
            }
        }

        throw new NoAnswerException($"No coverage near full keeps growth at {Spelling.Number(level)}, so the optimizer has nowhere to start. Check that more coverage means less growth.");

        double[] Near(double room) => [.. Full.Select((full, node) => Math.Abs(full - (room * spread[node])))];
    }

    private Allocation Finish(Iterate point, double solvedAt, double level)
    {
        var found = new Allocation(point.Coverage, solvedAt)
        {
            Bound = IsConvex ? _problem.Unit * DualBound.At(_problem, point, solvedAt) : double.NaN,
            Price = _problem.Unit * point.Price.Sum(),
        };
        double nothing = Math.Max(AtBound * point.Coverage.Max(), 1e-12);
        double[] coverage = Array.ConvertAll(point.Coverage, r => r > 1 - AtBound ? 1 : r < nothing ? 0 : r);

        // Whatever growth is left over goes by the least move towards full coverage, at first only where there is some.
        double[] safe = coverage;
        for (double move = 1e-14; move < 8 && model.Growth(safe) > level + model.Rounding; move *= 8)
        {
            safe = [.. coverage.Select((r, node) => r == 0 && move < AtBound ? 0 : r + (Math.Min(move, 1) * (Full[node] - r)))];
        }

        return found with { Coverage = safe, Level = level, Bound = found.BoundAt(level) };
    }
}
