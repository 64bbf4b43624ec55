using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class ExampleCommand
{
    public static Command Create() => new("example");
}
