namespace Ramify.IO.Tables;

internal static class TextDecoder
{
    public static byte[] ToUtf8(byte[] bytes, string? encoding, string name, ReadLog log) => bytes;
}
