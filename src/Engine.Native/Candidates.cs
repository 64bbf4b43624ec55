using System.Runtime.InteropServices;

namespace Ramify.Native;

/// <summary>Where libraries are looked for, in order.</summary>
internal static class Candidates
{
    /// <summary>The full paths in each folder, and last the bare names for the system's loader to find.</summary>
    public static List<string[]> Of(Vendor vendor, Func<string, string?> environment)
    {
        List<string> folders = [AppContext.BaseDirectory, Path.Combine(AppContext.BaseDirectory, "runtimes", PortableRuntime(), "native")];
        if (vendor == Vendor.Mkl)
        {
            AddUnder("MKLROOT", OperatingSystem.IsWindows() ? ["bin", "redist/intel64"] : ["lib", "lib/intel64"]);
        }

        AddUnder("CONDA_PREFIX", OperatingSystem.IsWindows() ? ["Library/bin"] : ["lib"]);
        if (OperatingSystem.IsMacOS() && vendor == Vendor.OpenBlas)
        {
            folders.AddRange(["/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"]);
        }

        string[] names = Names(vendor);
        List<string[]> places = [];
        foreach (string folder in vendor == Vendor.Accelerate ? [] : folders)
        {
            places.Add(Array.ConvertAll(names, name => Path.Combine(folder, name)));
        }

        places.Add(names);
        return places;

        void AddUnder(string variable, string[] subfolders)
        {
            if (environment(variable) is { Length: > 0 } root)
            {
                folders.AddRange(Array.ConvertAll(subfolders, subfolder => Path.GetFullPath(Path.Combine(root, subfolder))));
            }
        }
    }

    private static string[] Names(Vendor vendor) => vendor switch
    {
        Vendor.Mkl when OperatingSystem.IsWindows() => ["mkl_rt.dll", "mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll"],
        Vendor.Mkl when OperatingSystem.IsMacOS() => ["libmkl_rt.dylib", "libmkl_rt.2.dylib"],
        Vendor.Mkl => ["libmkl_rt.so", "libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1"],
        Vendor.OpenBlas when OperatingSystem.IsWindows() => ["libopenblas.dll", "openblas.dll"],
        Vendor.OpenBlas when OperatingSystem.IsMacOS() => ["libopenblas.dylib", "libopenblas.0.dylib"],

        // Fedora and SUSE give the threaded build a name of its own.
        Vendor.OpenBlas => ["libopenblas.so.0", "libopenblas.so", "libopenblasp.so.0", "libopenblas_pthreads.so.0"],
        Vendor.Accelerate when OperatingSystem.IsMacOS() => ["/System/Library/Frameworks/Accelerate.framework/Accelerate"],
        _ => [],
    };

    private static string PortableRuntime() =>
        (OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux")
        + (RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "-arm64" : "-x64");
}
