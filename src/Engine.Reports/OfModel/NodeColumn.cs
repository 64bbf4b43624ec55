using Ramify.Models;

namespace Ramify.Reports.OfModel;

/// <summary>Columns that a report uses if they happen to be there.</summary>
internal static class NodeColumn
{
    /// <summary>
    /// The first of those names that the nodes have, with NaN for its gaps, or null. One that holds other text counts as
    /// absent, and <paramref name="unreadable"/> is told why.
    /// </summary>
    public static double[]? Find(Model model, string[] names, Action<string>? unreadable = null)
    {
        try
        {
            return names.Select(name => Read(model, name)).FirstOrDefault(values => values is not null);
        }
        catch (InputException fault)
        {
            unreadable?.Invoke(fault.Message);
            return null;
        }
    }

    private static double[]? Read(Model model, string name) =>
        Array.Exists(model.Columns, column => column.Domain == model.Structure.Types.Nodes && column.Name == name) ? model.NodeValues(name)
        : model.Structure.NodeTable is { } table && Scope.FindHeader(table, name) is >= 0 and int header ? table.ReadWithGaps(header)
        : null;
}
