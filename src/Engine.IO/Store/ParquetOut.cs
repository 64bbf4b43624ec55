using System.IO.Compression;
using System.Numerics.Tensors;
using Parquet;
using Parquet.Schema;

namespace Ramify.IO.Store;

/// <summary>Writes a Parquet file a row group at a time, and each group a column at a time, in the order of the fields.</summary>
internal sealed class ParquetOut
{
    private readonly ParquetWriter _writer;
    private readonly DataField[] _fields;
    private ParquetRowGroupWriter? _group;
    private int _next;
    private int[] _present = [];

    private ParquetOut(Stream stream, DataField[] fields)
    {
        // Every reader knows Snappy. It skips through random digits at the speed of a copy, and shrinks the columns that repeat twentyfold.
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Snappy, CompressionLevel = CompressionLevel.Fastest };
        _fields = fields;
        _writer = ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, options).GetAwaiter().GetResult();
    }

    public static void Write(Stream stream, IEnumerable<DataField> fields, Action<ParquetOut> columns)
    {
        var table = new ParquetOut(stream, [.. fields]);
        columns(table);
        table._writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    public void Column<T>(ReadOnlyMemory<T> values)
        where T : struct => Next((group, field) => group.WriteAsync(field, values));

    public void Texts(string?[] texts) => Next((group, field) => group.WriteAsync(field, texts));

    /// <summary>Writes NaN as null, which SQL's averages and rankings skip. The values are overwritten.</summary>
    public void Numbers(Memory<double> values)
    {
        _present = _present.Length < values.Length ? new int[values.Length] : _present;
        Span<double> numbers = values.Span;
        Memory<int> present = _present.AsMemory(0, values.Length);
        present.Span.Fill(1);
        int kept = numbers.Length;
        if (TensorPrimitives.IsNaNAny<double>(numbers))
        {
            kept = 0;
            for (int row = 0; row < numbers.Length; row++)
            {
                _present[row] = double.IsNaN(numbers[row]) ? 0 : 1;
                numbers[kept] = numbers[row];
                kept += _present[row];
            }
        }

        Next((group, field) => group.WriteAllPartsAsync<double>(field, values[..kept], present, null, default));
    }

    private void Next(Func<ParquetRowGroupWriter, DataField, Task> write)
    {
        _group ??= _writer.CreateRowGroup();
        write(_group, _fields[_next]).GetAwaiter().GetResult();
        if (++_next == _fields.Length)
        {
            _group.Dispose();
            (_group, _next) = (null, 0);
        }
    }
}
