using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class ExportCommand
{
    public static Command Create() => new("export");
}
