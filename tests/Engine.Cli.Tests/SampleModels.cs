namespace Ramify.Tests;

/// <summary>Model files for tests of the commands.</summary>
internal static class SampleModels
{
    /// <summary>Births at rate b and deaths at rate d, for which every measure has a closed form.</summary>
    public const string BirthDeath = """
        states = ["X"]
        [parameters]
        b = 2
        d = 1
        [[events]]
        rule = "X -> X + X"
        rate = "b"
        [[events]]
        rule = "X -> dead"
        rate = "d"
        """;

    public static string Toy => Repository.Example("toy");

    public static string Flu => Repository.Example("us-flu");

    /// <summary>The same process at nodes that are not linked. Each name is written as a TOML string would hold it.</summary>
    public static string Islands(params string[] nodes) => $"""
        states = ["X"]
        [parameters]
        d = 1
        [nodes]
        names = [{string.Join(", ", nodes.Select(node => $"\"{node}\""))}]
        [nodes.parameters]
        b = 2
        [[events]]
        rule = "X -> X + X"
        rate = "b"
        [[events]]
        rule = "X -> dead"
        rate = "d"
        """;
}
