namespace Ramify.Reports.OfModel;

/// <summary>Columns that a report uses if they happen to be there.</summary>
internal static class NodeColumn
{
    /// <summary>The first of those names that the nodes have, or null. One that is not all numbers counts as absent, and <paramref name="unreadable"/> is told why.</summary>
    public static double[]? Find(Model model, string[] names, Action<string>? unreadable)
    {
        try
        {
            return names.Select(model.NodeValues).FirstOrDefault(values => values is not null);
        }
        catch (InputException fault)
        {
            unreadable?.Invoke(fault.Message);
            return null;
        }
    }

    public static double[]? Find(Model model, string name) => Find(model, [name], null);
}
