using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class SolveCommand
{
    public static Command Create() => new("solve");
}
