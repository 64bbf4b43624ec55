using Ramify.IO.Output;

namespace Ramify.Cli;

/// <summary>Prints the results of a single run.</summary>
internal static class ResultOutput
{
    private const int RowsPerPiece = 10_000;
    private const int MostNotes = 20;

    /// <summary>JSON, or CSV with its notes on standard error, since it has no column for them.</summary>
    public static void WriteForPrograms(Session session, IReadOnlyList<Result> results, IReadOnlyList<string>? parameters, int? top)
    {
        session.Stage("Writing");
        if (session.Format == OutputFormat.Json)
        {
            JsonWriter json = new JsonWriter(session.Out).BeginObject().Name("results").BeginArray();
            var objects = new JsonResults(parameters, top);
            foreach (Result result in results)
            {
                objects.Write(json, ResultView.Of(result));
            }

            json.EndArray().EndObject();
            return;
        }

        var csv = new CsvWriter(session.Out);
        var rows = new CsvResults(parameters, top);
        csv.Cells(rows.Columns).EndRow();
        foreach (Result result in results)
        {
            rows.Write(csv, ResultView.Of(result));
        }

        session.Out.Flush();
        foreach (string note in Notes(results))
        {
            session.Tell(note);
        }
    }

    public static void WriteValues(OutputBuffer output, IReadOnlyList<Result> results)
    {
        var table = new TextTable("measure", "start", "at", ">time", ">value");

        // A long table goes out in pieces, and the first piece settles which columns there are.
        table.Reserve(1, results.Any(result => result.Query.Start is not null || result.Query.Initial is not null));
        table.Reserve(2, results.Any(result => result.Query.At is not null));
        table.Reserve(3, results.Any(result => result.Query.Time is not null));
        foreach (Result result in results)
        {
            Query query = result.Query;
            table.Add(query.Measure, CsvResults.StartOf(query), query.At, query.Time is { } time ? Readable.Number(time) : null, Readable.Value(result));
            if (table.Count == RowsPerPiece)
            {
                table.WriteTo(output);
            }
        }

        table.WriteTo(output);
        WriteNotes(output, results);
    }

    public static void WriteNotes(OutputBuffer output, IEnumerable<Result> results)
    {
        if (Notes(results) is { Count: > 0 } notes)
        {
            output.WriteLine("\n" + string.Join('\n', notes));
        }
    }

    /// <summary>A line for each distinct note, with the first result that has it.</summary>
    private static List<string> Notes(IEnumerable<Result> results)
    {
        List<string> lines = [];
        foreach (IGrouping<string, Result> same in results.Where(result => result.Note is not null).GroupBy(result => result.Note!))
        {
            if (lines.Count == MostNotes)
            {
                lines.Add("note: There are more notes. JSON holds them all.");
                break;
            }

            int others = same.Count() - 1;
            lines.Add($"note: {Readable.Query(same.First().Query)}{(others > 0 ? $" (and {Readable.Count(others)} more)" : "")}: {SafeText.Line(same.Key)}");
        }

        return lines;
    }
}
