using System.Runtime.InteropServices;

namespace Ramify.Native;

/// <summary>Uninitialized native memory that starts on a cache line. A library's rounding may depend on where its arguments start.</summary>
internal readonly unsafe ref struct AlignedBlock(int length)
{
    public const int Alignment = 64;

    public double* Pointer { get; } = (double*)NativeMemory.AlignedAlloc((nuint)length * sizeof(double), Alignment);

    public Span<double> Span => new(Pointer, length);

    public void Dispose() => NativeMemory.AlignedFree(Pointer);
}
