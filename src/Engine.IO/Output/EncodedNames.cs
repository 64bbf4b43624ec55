namespace Ramify.IO.Output;

/// <summary>Parameter names in an output format. Each is encoded once, however many results show it. Threads may share it.</summary>
internal sealed class EncodedNames(IReadOnlyList<string> names, Func<string, byte[]> encode)
{
    /// <summary>A model with more parameters is written once or twice, and its names would only fill the memory.</summary>
    private const int MostKept = 1 << 18;

    private readonly byte[]?[] _kept = new byte[]?[Math.Min(names.Count, MostKept)];

    public byte[] this[int index] => index < _kept.Length ? _kept[index] ??= encode(names[index]) : encode(names[index]);
}
