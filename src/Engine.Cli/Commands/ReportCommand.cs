using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class ReportCommand
{
    public static Command Create() => new("report");
}
