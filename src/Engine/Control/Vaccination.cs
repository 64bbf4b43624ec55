using Ramify.Control;
using Ramify.Models;

namespace Ramify;

/// <summary>
/// Plans coverage: a value from 0 to 1, at each node, of a parameter that holds growth back. A plan replaces whatever values the
/// model gives that parameter. An instance is for one thread at a time.
/// </summary>
public sealed class Vaccination
{
    private readonly ControlledModel _model;
    private OptimalCoverage? _optimizer;

    /// <summary>Poses the problem.</summary>
    /// <param name="model">The model.</param>
    /// <param name="control">A node parameter, such as the vaccinated share of the population.</param>
    /// <param name="cost">A node parameter, or a column of the node table: the doses that full coverage takes.</param>
    /// <param name="options">How to run.</param>
    /// <exception cref="InputException">The control is not a node parameter that a rate depends on, or a cost is missing or negative.</exception>
    public Vaccination(Model model, string control, string cost, SolveOptions? options = null) =>
        _model = new ControlledModel(model, FindControl(model, control), FindCost(model, cost), (options ?? SolveOptions.Default) with { Progress = null });

    /// <summary>The least common coverage that stops growth, or the common coverage that a budget buys.</summary>
    /// <exception cref="NoAnswerException">There is no budget, and full coverage cannot stop growth.</exception>
    public VaccinationPlan Uniform(double? budget = null)
    {
        if (Checked(budget) is { } doses)
        {
            return Plan(Spread(doses));
        }

        Sample none = _model.EvenGrowth(0);
        var search = new OutwardSearch(coverage => _model.EvenGrowth(coverage), none, 0, 1);
        Sample least = !none.IsPositive ? none : search.Run() ?? throw _model.CannotStop(search.Highest.Value);
        return Plan(_model.Everywhere(least.Point));
    }

    /// <summary>The fewest doses that stop growth, or the least growth for a budget.</summary>
    /// <exception cref="NoAnswerException">There is no budget, and full coverage cannot stop growth.</exception>
    public VaccinationPlan Optimal(double? budget = null)
    {
        OptimalCoverage optimizer = _optimizer ??= new OptimalCoverage(_model);
        double lowest = _model.Growth(optimizer.Full);
        if (Checked(budget) is null && Math.Min(lowest, _model.GrowthWithout) > _model.Rounding)
        {
            throw _model.CannotStop(lowest);
        }

        Allocation best = budget is { } limit ? Spend(optimizer, limit, lowest) : optimizer.Cheapest(0);
        double doses = _model.Doses(best.Coverage), growth = _model.Growth(best.Coverage), bound = best.BoundAt(budget is null ? 0 : growth);
        bool proven = optimizer.IsConvex || (budget is null && doses == 0) || budget == 0 && !_model.Cost.Contains(0);
        double? least = budget is null || !optimizer.IsConvex ? null
            : Math.Min(growth, best.Price > 0 ? Math.Max(lowest, best.Level + ((best.Bound - budget.Value) / best.Price)) : budget == 0 ? growth : lowest);
        List<string> warnings = [];
        if (!proven)
        {
            warnings.Add("This is a local optimum, without a lower bound: the control changes who becomes or infects whom, or is not linear, so the problem need not be convex.");
        }

        if (!best.Converged)
        {
            warnings.Add("The optimizer stopped short of an optimum. The plan has the growth shown, but a better one may exist.");
        }

        return new VaccinationPlan(_model.Model.With(_model.Control, best.Coverage), best.Coverage, _model.Cost, doses, growth)
        {
            LowerBound = proven ? Math.Min(doses, bound > 0 ? bound : 0) : null,
            GrowthLowerBound = least,
            IsLocalOptimum = !proven,
            Warnings = warnings,
        };
    }

    /// <summary>
    /// The coverage that would stop growth at each node if it were alone, without any event on an edge; with a budget, that which
    /// would leave the least common growth. The plan's growth is that of the whole network, and may be above 0.
    /// </summary>
    public VaccinationPlan Local(double? budget = null)
    {
        var alone = new LocalCoverage(_model.Model, _model.Control, _model.Options.Cancellation);
        if (Checked(budget) is { } doses)
        {
            double fastest = alone.Fastest();
            return Plan(BudgetSearch.Run(_model, level => new Allocation(alone.Cheapest(level), level), doses, _model.Everywhere(1), -fastest, fastest).Coverage);
        }

        return Plan(alone.Cheapest(0), growth => growth > _model.Rounding
            ? [$"Treating each node alone does not stop growth: it leaves {Spelling.Number(growth)} on the whole network."]
            : []);
    }

    /// <summary>The outbreak from one case after more doses on top of a plan, and what yet one more would prevent.</summary>
    /// <param name="plan">A plan of this problem.</param>
    /// <param name="start">The type of the first case.</param>
    /// <param name="doses">From 0 to <see cref="Room"/>.</param>
    /// <param name="node">Where they are given; null adds equal coverage at every node that has room.</param>
    /// <exception cref="InputException">A name is unknown, or the doses do not fit.</exception>
    public DoseEffect AddDoses(VaccinationPlan plan, string start, double doses, string? node = null) => Extra(plan, node).Effect(start, node, doses);

    /// <summary>The doses that would bring a node, or with null every node, from a plan to full coverage.</summary>
    public double Room(VaccinationPlan plan, string? node = null) => Extra(plan, node).Room;

    /// <summary>The node of a type.</summary>
    /// <exception cref="InputException">There is no such type.</exception>
    public string NodeOf(string type)
    {
        TypeNames types = _model.Model.Structure.Types;
        return types.Nodes.Labels[types.NodeOf(types.Find(type))];
    }

    private static int FindControl(Model model, string name)
    {
        Domain nodes = model.Structure.Types.Nodes;
        Variation found = Variation.FindAll(model, name)
            .Find(v => v.Element < 0 && model.Columns[v.Column].Domain is var domain && (domain == nodes || (domain == Domain.Global && nodes.Length == 1)))
            ?? throw new InputException(
                $"The control '{Spelling.Shorten(name)}' is not a whole node parameter. Name one of [nodes.parameters] or a column of the node table; for any other parameter, find its threshold.");
        return ParameterSet.Used(model)[found.Column] ? found.Column : throw new InputException(
            $"No rate depends on the control '{found.Name}'. Put it into a rate, as in \"beta * (1 - {found.Name})\".");
    }

    private static double[] FindCost(Model model, string name)
    {
        IEnumerable<string> known = model.Columns.Where(c => c.Domain == model.Structure.Types.Nodes).Select(c => c.Name).Union(model.Structure.NodeTable?.Headers ?? []);
        double[] cost = (double.TryParse(name, System.Globalization.CultureInfo.InvariantCulture, out double each) ? [.. model.Nodes.Select(_ => each)] : model.NodeValues(name))
            ?? throw new InputException($"The cost '{Spelling.Shorten(name)}' is not a number, a node parameter or a column of the node table.{Spelling.Suggest(name, known)}");
        if (Array.FindIndex(cost, c => !(c >= 0 && double.IsFinite(c))) is >= 0 and int node)
        {
            throw new InputException($"The cost '{Spelling.Shorten(name)}' is {Spelling.Number(cost[node])} at node '{model.Nodes[node]}'. It must be finite and not negative.");
        }

        return cost.Sum() is > 0 and < double.PositiveInfinity ? [.. cost] : throw new InputException(
            $"The cost '{Spelling.Shorten(name)}' adds up to {Spelling.Number(cost.Sum())}. Name the doses that full coverage takes at each node, such as its population.");
    }

    private static double? Checked(double? budget) => budget is not { } doses || (doses >= 0 && double.IsFinite(doses))
        ? budget
        : throw new InputException($"The budget is {Spelling.Number(doses)}. It must be a number of doses, and not negative.");

    private double[] Spread(double budget) => _model.Everywhere(Math.Min(1, budget / _model.Cost.Sum()));

    private Allocation Spend(OptimalCoverage optimizer, double budget, double lowest)
    {
        double[] free = [.. optimizer.Full.Select((full, node) => _model.Cost[node] == 0 ? full : 0)];
        double[] even = [.. optimizer.Full.Select((full, node) => _model.Cost[node] == 0 ? full : full * Math.Min(1, budget / _model.Doses(optimizer.Full)))];
        double evenGrowth = _model.Growth(even), freeGrowth = _model.Growth(free);
        var plain = evenGrowth <= freeGrowth ? new Allocation(even, evenGrowth) : new Allocation(free, freeGrowth);
        return budget == 0 || plain.Level <= lowest + _model.Rounding ? plain : BudgetSearch.Run(_model, optimizer.Cheapest, budget, optimizer.Full, lowest, plain.Level);
    }

    private VaccinationPlan Plan(double[] coverage, Func<double, string[]>? warn = null)
    {
        double growth = _model.Growth(coverage);
        return new VaccinationPlan(_model.Model.With(_model.Control, coverage), coverage, _model.Cost, _model.Doses(coverage), growth) { Warnings = warn?.Invoke(growth) ?? [] };
    }

    private ExtraDoses Extra(VaccinationPlan plan, string? node)
    {
        ListedDomain nodes = _model.Model.Structure.Types.Nodes;
        if (plan.Model.Structure != _model.Model.Structure)
        {
            throw new InputException("The plan was made for another model.");
        }

        return new ExtraDoses(_model, plan.Coverage, node is null ? [.. Enumerable.Range(0, nodes.Length)]
            : nodes.Find(Names.Canonical(node)) is >= 0 and int only ? [only]
            : throw new InputException($"'{Spelling.Shorten(node)}' is not a node.{Spelling.Suggest(node, nodes.Labels)}"));
    }
}
