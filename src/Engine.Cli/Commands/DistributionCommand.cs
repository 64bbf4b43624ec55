using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class DistributionCommand
{
    public static Command Create() => new("distribution");
}
