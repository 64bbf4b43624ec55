using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class SimulateCommand
{
    public static Command Create() => new("simulate");
}
