using Ramify.Reports.Figures;
using Ramify.Reports.Pages;

namespace Ramify.Reports.OfModel;

/// <summary>The optimal plan beside the uniform one, and what doses on top of each prevent.</summary>
internal sealed record Campaign(Vaccination Problem, double? Budget)
{
    private const int CurvePoints = 16;

    public Section Build(Scenario scenario)
    {
        var section = new Section("Vaccination");
        VaccinationPlan? best = section.Attempt("The optimal plan", () => Problem.Optimal(Budget)), even = section.Attempt("The uniform plan", () => Problem.Uniform(Budget));
        (string Name, VaccinationPlan Plan)[] plans = [.. new[] { ("optimal", best), ("uniform", even) }.Where(pair => pair.Item2 is not null).Select(pair => (pair.Item1, pair.Item2!))];
        if (plans.Length == 0 || (Budget is null && plans[0].Plan.Doses == 0 && plans[0].Plan.Coverage.All(coverage => coverage == 0)))
        {
            section.Note(plans.Length == 0 ? null : "No doses are needed: without any, the process does not grow.");
            return section;
        }

        List<Block> blocks =
        [
            new Paragraph((Budget is { } budget ? $"The least growth that {Phrase.Number(budget)} doses can buy" : "The fewest doses that stop growth")
                + ": with the best coverage for each node, and with one coverage for all."),
            .. plans.Select(pair => Budget is null
                ? new Tile(Phrase.Capital(pair.Name), Phrase.Number(pair.Plan.Doses), $"doses, which cover {Phrase.Percent(pair.Plan.Doses / pair.Plan.Cost.Sum())}")
                : new Tile(Phrase.Capital(pair.Name), Phrase.Number(pair.Plan.Growth), $"the growth rate that is left, {scenario.Unit.Per}")),
        ];
        if (Budget is null && best is not null && even is not null && even.Doses - best.Doses > 1e-6 * even.Doses)
        {
            blocks.Add(new Tile("Saved", Phrase.Number(even.Doses - best.Doses), $"doses, or {Phrase.Percent(1 - (best.Doses / even.Doses))} of the uniform plan"));
        }

        Figure?[] figures = [scenario.Model.Nodes.Count > 1 ? Coverage(plans) : null, Prevented(section, scenario, plans)];
        section.Blocks.InsertRange(0, [.. blocks, .. figures.OfType<Figure>()]);
        foreach (string warning in plans.SelectMany(pair => pair.Plan.Warnings))
        {
            section.Note(warning);
        }

        if (best is not null && scenario.Model.Nodes.Count > 1)
        {
            IEnumerable<object?[]> rows = Enumerable.Range(0, best.Coverage.Count).OrderByDescending(node => best.Coverage[node] * best.Cost[node])
                .Select(node => new object?[] { scenario.Model.Nodes[node], 100 * best.Coverage[node], best.Coverage[node] * best.Cost[node] });
            section.Add(new Listing("plan", new Sheet(["Node", "Optimal coverage (%)", "Doses"], rows)));
        }

        return section;
    }

    private static CurveFigure Coverage((string Name, VaccinationPlan Plan)[] plans)
    {
        VaccinationPlan first = plans[0].Plan;
        int[] order = [.. Enumerable.Range(0, first.Coverage.Count).OrderByDescending(node => first.Coverage[node])];
        double whole = first.Cost.Sum(), before = 0;
        double[] steps = [.. order.SelectMany(node => new[] { 100 * before / whole, 100 * (before += first.Cost[node]) / whole })];
        Curve[] curves = [.. plans.Select(pair => new Curve(pair.Name, steps, Amount.Of(order.SelectMany(node => Enumerable.Repeat(100 * pair.Plan.Coverage[node], 2))))
        {
            Stroke = pair.Name == "uniform" ? Stroke.Dashed : Stroke.Solid,
        })];
        return new CurveFigure("coverage", "Coverage by node", "Share of the whole cost (%)", "Coverage (%)", curves)
        {
            LogY = false,
            Caption = "Nodes from the most to the least covered, each as wide as the doses that would cover it fully.",
        };
    }

    private CurveFigure? Prevented(Section section, Scenario scenario, (string Name, VaccinationPlan Plan)[] plans)
    {
        const string Absent = "The curve of infections prevented";
        if (scenario.Size.Start is not { } start)
        {
            section.Note(Absent + " is not shown, because it needs one --start in place of --initial.");
            return null;
        }

        // Spread evenly in both: doses at one node leave an optimal plan's other nodes at the threshold.
        Curve[]? curves = section.Attempt<Curve[]>(Absent, () => [.. plans.Select(pair =>
        {
            double most = Problem.Room(pair.Plan) / 2;
            double[] doses = [.. Enumerable.Range(0, most > 0 ? CurvePoints : 0).Select(k => most * Math.Pow(10, -5.0 * (CurvePoints - 1 - k) / (CurvePoints - 1)))];
            Amount[] prevented = Amount.Of(doses.Select(extra => Problem.AddDoses(pair.Plan, start, extra).PreventedPerDose ?? double.NaN));
            return new Curve(pair.Name, doses, prevented) { Stroke = pair.Name == "uniform" ? Stroke.Dashed : Stroke.Solid };
        })]);
        if (curves is null || !curves.Any(curve => curve.Y.Any(y => y.Value > 0)))
        {
            section.Note(curves is null ? null : Absent + " is not shown: the outbreak from this start stays infinite, or more doses do not change it.");
            return null;
        }

        return new CurveFigure("prevented", "Infections prevented by one more dose", "Doses on top of the plan", "Infections prevented per dose", curves)
        {
            LogX = true,
            LogY = true,
            Caption = $"In an outbreak from {start}, with the added doses spread as equal coverage over all nodes.",
        };
    }
}
