using System.Text;
using Ramify.Native;

namespace Ramify.Linear;

/// <summary>Turns the choice of a back end into a loaded one, once for each.</summary>
internal sealed class Backends(Func<string, string?> environment)
{
    private readonly DenseAlgebra?[] _loaded = new DenseAlgebra?[(int)Backend.Managed + 1];

    public static Backends OfProcess { get; } = new(Environment.GetEnvironmentVariable);

    public DenseAlgebra Get(Backend backend)
    {
        if (backend is < Backend.Auto or > Backend.Managed)
        {
            throw new InputException($"There is no back end {backend}. Choose Auto, Mkl, OpenBlas or Managed.");
        }

        return _loaded[(int)backend] ??= backend switch
        {
            Backend.Managed => ManagedAlgebra.Best,
            Backend.Auto when !LibrarySearch.NamesMissingFile(environment) => new AutoAlgebra(() => Load(Backend.Auto)),
            _ => Load(backend),
        };
    }

    /// <summary>Looks for the native library of any back end but <see cref="Backend.Managed"/>, and loads it.</summary>
    public LibrarySearch Search(Backend backend) =>
        new(backend switch { Backend.Mkl => Vendor.Mkl, Backend.OpenBlas => Vendor.OpenBlas, _ => null }, environment);

    private DenseAlgebra Load(Backend backend)
    {
        LibrarySearch search = Search(backend);
        if (search.Library is { } library)
        {
            return new NativeAlgebra(library);
        }

        if (search.NamedLibraryFailed)
        {
            Rejection named = search.Rejections[0];
            throw new InputException(
                $"{LibrarySearch.Variable} names {named.File}, which cannot be used: {named.Reason}. Set it to the file of an MKL or OpenBLAS library, or unset it.");
        }

        if (backend == Backend.Auto)
        {
            return ManagedAlgebra.Best;
        }

        string name = backend == Backend.Mkl ? "MKL" : "OpenBLAS";
        var message = new StringBuilder($"The {name} back end could not be loaded. Tried:\n");
        foreach (Rejection rejection in search.Rejections)
        {
            message.Append("  ").Append(rejection.File).Append(": ").Append(rejection.Reason).Append('\n');
        }

        throw new InputException($"{message}Install {name}, set {LibrarySearch.Variable} to its library file, or choose the auto or managed back end.");
    }
}
