namespace Ramify.Native;

/// <summary>Who made a LAPACK library. It is told by the library's exports, since a file's name proves nothing.</summary>
internal enum Vendor
{
    Mkl,
    OpenBlas,
    Accelerate,

    /// <summary>Any other, such as the reference implementation. Only RAMIFY_LAPACK leads to one.</summary>
    Other,
}

/// <summary>Why a library that exists cannot be used, in words for the user.</summary>
internal sealed class UnusableLibraryException(string reason) : Exception(reason);
