using Ramify.IO.Tables;
using Ramify.Models;

namespace Ramify.IO.ModelFiles;

internal sealed class NetworkReader(string folder, ReadLog log)
{
    public void Read(TomlSection? nodes, TomlSection[] edges, ModelBuilder builder)
    {
        nodes?.RefuseAllBut("file", "id", "names", "parameters");
        Table? table = nodes?["file"] is { } file ? new Table(Path.Combine(folder, file.Text), log) : null;
        Table[] tables = [.. edges.Select(e => new Table(Path.Combine(folder, e.Require("file", "\"routes.csv\"").Text), log))];
        string[][] from = [.. edges.Select((e, k) => tables[k].Texts(e.Require("from", "\"origin\"").Text))], to = [.. edges.Select((e, k) => tables[k].Texts(e.Require("to", "\"destination\"").Text))];
        string[] ids = table?.Texts(nodes!.Require("id", "\"city\"").Text) ?? nodes?["names"]?.Labels ?? [.. from.Zip(to).SelectMany(t => t.First.Zip(t.Second).SelectMany(p => new[] { p.First, p.Second })).Distinct()];
        if (ids.Length > 0)
        {
            builder.At(nodes?.Origin ?? "").Nodes(ids, table);
        }

        var index = new ListedDomain(ids);
        for (int k = 0; k < edges.Length; k++)
        {
            edges[k].RefuseAllBut("file", "from", "to", "name", "symmetric", "parameters");
            builder.At(edges[k].Origin).Edges([.. from[k].Select(Find)], [.. to[k].Select(Find)], edges[k]["symmetric"]?.Flag ?? false, edges[k]["name"]?.Text, tables[k]);
        }

        int Find(string id) => index.Find(id) is >= 0 and int node ? node : throw new InputException($"'{id}' is not a node.");
    }
}
