namespace Ramify.IO.Tables;

/// <summary>What was noticed while files were read. Each message starts with the file that it is about.</summary>
internal sealed class ReadLog
{
    /// <summary>Full paths, each once.</summary>
    public List<string> Files { get; } = [];

    /// <summary>Lines that were skipped and guesses that were made, for whoever asks.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>What is valid but often a slip, for whoever asks.</summary>
    public List<string> Slips { get; } = [];

    /// <summary>What may have changed the numbers, and so is shown on every run.</summary>
    public List<string> Warnings { get; } = [];
}
