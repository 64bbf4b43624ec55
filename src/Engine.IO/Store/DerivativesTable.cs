using Parquet.Schema;
using Ramify.Sweeps;

namespace Ramify.IO.Store;

/// <summary>
/// A part's <c>derivatives.parquet</c>: a row for each point, result and parameter. A column for each parameter would not
/// survive a model with 100,000 of them, and a name in each row would cost more than all else together: so rows hold numbers.
/// </summary>
internal static class DerivativesTable
{
    public const string FileName = "derivatives.parquet";

    /// <summary>A column of so many rows stays in the processor's cache from gathering to compression.</summary>
    private const int GroupRows = 1 << 15;

    private delegate void Run<T>(PointBatch batch, int point, int result, Span<T> rows);

    public static void Write(Stream stream, IReadOnlyList<PointBatch> batches)
    {
        int parameters = batches[0].Shape.ParameterCount, results = batches[0].Shape.Queries.Count, runsPerGroup = Math.Max(1, GroupRows / parameters);
        int[] ascending = [.. Enumerable.Range(0, parameters)], integers = new int[runsPerGroup * parameters];
        long[] points = new long[integers.Length];
        double[] numbers = new double[integers.Length];
        DataField[] fields =
        [
            new DataField<long>("point"), new DataField<int>("result"), new DataField<int>("parameter"),
            new DataField<double?>("parameter_value"), new DataField<double?>("sensitivity"), new DataField<double?>("elasticity"),
        ];
        ParquetOut.Write(stream, fields, table =>
        {
            var runs = from batch in batches from p in Enumerable.Range(0, batch.Count) from q in Enumerable.Range(0, results) select (batch, p, q);
            foreach ((PointBatch, int, int)[] group in runs.Chunk(runsPerGroup))
            {
                table.Column<long>(Gather(group, points, (batch, p, _, rows) => rows.Fill(batch.First + p)));
                table.Column<int>(Gather(group, integers, (_, _, q, rows) => rows.Fill(q)));
                table.Column<int>(Gather(group, integers, (_, _, _, rows) => ascending.CopyTo(rows)));
                table.Numbers(Gather(group, numbers, (batch, p, _, rows) => batch.ParameterValues(p).CopyTo(rows)));
                table.Numbers(Gather(group, numbers, (batch, p, q, rows) => batch.Sensitivities(p, q).CopyTo(rows)));
                table.Numbers(Gather(group, numbers, (batch, p, q, rows) => batch.Elasticities(p, q).CopyTo(rows)));
            }
        });

        Memory<T> Gather<T>((PointBatch Batch, int Point, int Result)[] group, T[] column, Run<T> fill)
        {
            for (int run = 0; run < group.Length; run++)
            {
                fill(group[run].Batch, group[run].Point, group[run].Result, column.AsSpan(run * parameters, parameters));
            }

            return column.AsMemory(0, group.Length * parameters);
        }
    }

    /// <summary>Fills a batch whose count is set.</summary>
    public static void Read(string folder, PointBatch batch)
    {
        using var table = new ParquetIn(folder, FileName, (long)batch.Count * batch.Shape.Queries.Count * batch.Shape.ParameterCount);

        // The parameters' values repeat for each result, and pass through the elasticities' room.
        table.Numbers("parameter_value", batch.AllElasticities);
        for (int p = 0; p < batch.Count; p++)
        {
            batch.Elasticities(p, 0).CopyTo(batch.ParameterValues(p));
        }

        table.Numbers("sensitivity", batch.AllSensitivities);
        table.Numbers("elasticity", batch.AllElasticities);
    }
}
