using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class SensitivityCommand
{
    public static Command Create() => new("sensitivity");
}
