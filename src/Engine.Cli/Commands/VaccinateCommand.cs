using System.CommandLine;

namespace Ramify.Cli.Commands;

internal static class VaccinateCommand
{
    public static Command Create() => new("vaccinate");
}
