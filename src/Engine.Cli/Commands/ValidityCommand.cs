using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class ValidityCommand
{
    public static Command Create() => new("validity");
}
