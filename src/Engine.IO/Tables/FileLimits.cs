namespace Ramify.IO.Tables;

/// <summary>Sizes past which a file is refused.</summary>
internal static class FileLimits
{
    /// <summary>Networks belong in tables. The syntax tree of a model file takes about a hundred times its size.</summary>
    public const int ModelBytes = 4_000_000;

    /// <summary>A table, on disk and unpacked.</summary>
    public const int TableBytes = 2_000_000_000;

    public const int Columns = 1_000_000;

    /// <summary>Returns <paramref name="bytes"/> if it is within the limit.</summary>
    public static int Require(long bytes, int limit) =>
        bytes <= limit ? (int)bytes : throw new InputException(FormattableString.Invariant($"It holds more than {limit:N0} bytes, which is the limit."));
}
