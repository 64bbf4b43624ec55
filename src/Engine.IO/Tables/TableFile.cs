using System.Globalization;

namespace Ramify.IO.Tables;

/// <summary>The tables that a command takes beside its model.</summary>
internal static class TableFile
{
    /// <summary>A table of numbers, such as a sweep's points: its headers, and the values of each column.</summary>
    public static (string[] Names, double[][] Columns) ReadNumbers(string path, ReadLog log)
    {
        var table = new Table(path, log);
        return ([.. table.Headers], table.Read([.. Enumerable.Range(0, table.Headers.Count)]));
    }

    /// <summary>A table of types and how many there are of each.</summary>
    public static (string Type, double Count)[] ReadCounts(string path, ReadLog log)
    {
        var table = new Table(path, log);
        return [.. table.Texts(table.Headers[0]).Zip(table.Read([1])[0])];
    }
}

internal sealed class Table(string path, ReadLog log) : Models.IColumnSource
{
    private readonly string[][] _rows = [.. System.Text.Encoding.UTF8.GetString(InputFile.Read(path, FileLimits.TableBytes, log)).Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Select(line => System.Text.RegularExpressions.Regex.Split(line, ",(?=(?:[^\"]*\"[^\"]*\")*[^\"]*$)").Select(cell => Names.Canonical(cell.Trim().Trim('"'))).ToArray())];

    public string Origin => path;

    public IReadOnlyList<string> Headers => _rows[0];

    public string[] Texts(string column) => Models.Scope.FindHeader(this, column) is >= 0 and int c ? [.. _rows.Skip(1).Select(row => row[c])] : throw new InputException($"{path} has no column '{column}'.");

    public double[][] Read(IReadOnlyList<int> columns) => [.. columns.Select(c => _rows.Skip(1).Select(row => double.Parse(row[c], CultureInfo.InvariantCulture)).ToArray())];
}
