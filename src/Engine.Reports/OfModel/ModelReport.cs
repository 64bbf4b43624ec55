using Ramify.Reports.Pages;

namespace Ramify.Reports.OfModel;

/// <summary>Puts together the report on one model.</summary>
internal static class ModelReport
{
    /// <summary>Every section but the last, which says what produced them.</summary>
    /// <param name="scenario">What to follow.</param>
    /// <param name="remarks">What the reader should know first: the model's warnings, and the defaults that were chosen.</param>
    /// <param name="campaign">The vaccination to plan, or null.</param>
    /// <param name="stage">Is told each piece of work as it begins.</param>
    public static List<Section> Sections(Scenario scenario, IEnumerable<string> remarks, Campaign? campaign, Action<string> stage)
    {
        stage("Headline numbers");
        Section headline = Headline.Build(scenario);
        foreach (string remark in remarks)
        {
            headline.Note(remark);
        }

        stage("Elasticities");
        var ranking = new Section("What matters most");
        Result? focus = ranking.Attempt("The ranking", () => scenario.Model.Sensitivity(scenario.Ask(scenario.Measure), scenario.Options));
        Influence? influence = focus is null ? null : new Influence(scenario, focus);
        influence?.Rank(ranking);

        stage("Curves over time");
        List<Section> sections = [headline, ranking, Course.Build(scenario), NetworkSection.Build(scenario, influence)];
        if (campaign is not null)
        {
            stage("Vaccination");
            sections.Add(campaign.Build(scenario));
        }

        var table = new Section("All parameters");
        table.Note(influence is null ? "There is no table, because the derivatives could not be computed." : null);
        influence?.List(table);
        return [.. sections, table];
    }

    /// <summary>The model's rules, and the parameters that are not in its tables.</summary>
    public static IEnumerable<Facts> Describe(Model model) =>
    [
        new("Events and their rates", [.. model.Structure.Groups.GroupBy(group => (group.Origin, group.Rate.Text), (key, rules) => (string.Join("; ", rules.Select(rule => rule.Rule)), key.Text))]),
        .. new[]
        {
            new Facts("Global and derived parameters", [.. model.Columns.Index()
                .Where(column => column.Item.Domain == Models.Domain.Global || column.Item.Formula is not null)
                .Select(column => (column.Item.Name, column.Item.Formula?.Text ?? Phrase.Number(model.ValuesOf(column.Index)[0], 6)))]),
        }.Where(facts => facts.Rows.Count > 0),
    ];
}
