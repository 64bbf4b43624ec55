using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class AnalyzeCommand
{
    public static Command Create() => new("analyze");
}
