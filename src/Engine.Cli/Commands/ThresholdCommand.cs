using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class ThresholdCommand
{
    public static Command Create() => new("threshold");
}
