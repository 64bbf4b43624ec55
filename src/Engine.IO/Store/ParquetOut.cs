using System.Buffers;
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

    public void Texts(ArraySegment<string?> texts)
    {
        ReadOnlyMemory<char>[] known = ArrayPool<ReadOnlyMemory<char>>.Shared.Rent(texts.Count);
        int[] present = ArrayPool<int>.Shared.Rent(texts.Count);
        int kept = 0;
        for (int row = 0; row < texts.Count; row++)
        {
            (known[kept], present[row]) = (texts[row].AsMemory(), texts[row] is null ? 0 : 1);
            kept += present[row];
        }

        WithNulls<ReadOnlyMemory<char>>(known.AsMemory(0, kept), present, texts.Count);
        ArrayPool<ReadOnlyMemory<char>>.Shared.Return(known);
    }

    /// <summary>Writes NaN as null, which SQL's averages and rankings skip. The values are overwritten.</summary>
    public void Numbers(Memory<double> values)
    {
        Span<double> numbers = values.Span;
        int[] present = ArrayPool<int>.Shared.Rent(numbers.Length);
        present.AsSpan(0, numbers.Length).Fill(1);
        int kept = numbers.Length;
        if (TensorPrimitives.IsNaNAny<double>(numbers))
        {
            kept = 0;
            for (int row = 0; row < numbers.Length; row++)
            {
                (numbers[kept], present[row]) = (numbers[row], double.IsNaN(numbers[row]) ? 0 : 1);
                kept += present[row];
            }
        }

        WithNulls<double>(values[..kept], present, values.Length);
    }

    /// <summary>Writes the values that are not null, and returns to the pool the marks of the rows that have one.</summary>
    private void WithNulls<T>(ReadOnlyMemory<T> known, int[] present, int rows)
        where T : struct
    {
        Next((group, field) => group.WriteAllPartsAsync(field, known, present.AsMemory(0, rows), null, default));
        ArrayPool<int>.Shared.Return(present);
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
