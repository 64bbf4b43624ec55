using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class InitCommand
{
    public static Command Create() => new("init");
}
