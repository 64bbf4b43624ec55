namespace Ramify.Tests;

/// <summary>Finds the files of the checkout that the tests run from.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string Example(string name, string file = "model.toml") => Path.Combine(Root, "examples", name, file);

    /// <summary>A third-party file from the folder that RAMIFY_DATA names. Skips the calling test where it is missing.</summary>
    public static string Data(string relativePath)
    {
        string path = Path.Combine(Environment.GetEnvironmentVariable("RAMIFY_DATA") ?? Path.Combine(Root, "data"), relativePath);
        Skip.IfNot(File.Exists(path), $"Needs the third-party file {relativePath}: set RAMIFY_DATA to the folder that holds it.");
        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Engine.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests run from inside a checkout.");
        }

        return folder.FullName;
    }
}
