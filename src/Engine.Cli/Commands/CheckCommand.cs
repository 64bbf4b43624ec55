using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create() => new("check");
}
