using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class SweepCommand
{
    public static Command Create() => new("sweep");
}
