namespace Ramify.IO.Output;

/// <summary>Streams CSV, placing the commas. NaN is an empty cell. No text can become a spreadsheet formula.</summary>
internal sealed class CsvWriter(OutputBuffer output)
{
    private bool _inRow;

    /// <summary>A text as one cell, to write many times with <see cref="Raw"/>.</summary>
    public static byte[] Encode(string text)
    {
        OutputBuffer scratch = OutputBuffer.Scratch();
        new CsvWriter(scratch).Cell(text);
        return scratch.Written.ToArray();
    }

    public CsvWriter Cell(string? text)
    {
        Separate();
        if (string.IsNullOrEmpty(text))
        {
            return this;
        }

        // Text that only looks guarded is guarded too, so that taking one apostrophe off always gives the original.
        if (text.AsSpan().TrimStart('\'') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..])
        {
            text = "'" + text;
        }

        // A spreadsheet may split at semicolons or tabs, and a reader may take # for a comment or trim spaces.
        bool quoted = text[0] is '#' or ' ' || text[^1] == ' ';
        foreach (char c in text)
        {
            quoted |= c is ',' or '"' or '\n' or '\r' or ';' or '\t';
        }

        output.Write(quoted ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text);
        return this;
    }

    public CsvWriter Cell(double value)
    {
        Separate();
        if (!double.IsNaN(value))
        {
            output.WriteNumber(value);
        }

        return this;
    }

    public CsvWriter Cell(long value)
    {
        Separate();
        output.WriteInteger(value);
        return this;
    }

    public CsvWriter Cells(params IEnumerable<string?> texts)
    {
        foreach (string? text in texts)
        {
            Cell(text);
        }

        return this;
    }

    /// <summary>One or more cells that are CSV already. An empty span is no cell at all.</summary>
    public CsvWriter Raw(ReadOnlySpan<byte> cells)
    {
        if (!cells.IsEmpty)
        {
            Separate();
            output.Write(cells);
        }

        return this;
    }

    public void EndRow()
    {
        output.Write((byte)'\n');
        _inRow = false;
    }

    private void Separate()
    {
        if (_inRow)
        {
            output.Write((byte)',');
        }

        _inRow = true;
    }
}
