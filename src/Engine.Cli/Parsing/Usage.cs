using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Globalization;
using Ramify.IO.Output;
using Ramify.Measures;

namespace Ramify.Cli;

/// <summary>Help, and the errors of a command line that does not parse.</summary>
internal static class Usage
{
    private const int Width = 110;

    private static readonly string[] FirstSteps =
    [
        "ramify example us-flu",
        "ramify solve us-flu/model.toml",
        "ramify sensitivity us-flu/model.toml --measure r0",
    ];

    public static void WriteHelp(ParseResult parsed, Terminal terminal)
    {
        var output = new OutputBuffer(terminal.Output);
        if (parsed.Action is HelpAction help)
        {
            using var text = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "\n" };
            help.MaxWidth = Width;
            parsed.Invoke(new InvocationConfiguration { Output = text, ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false });
            output.WriteLine(text.ToString().TrimEnd());
            WriteAppendix(output, parsed.CommandResult.Command);
        }
        else
        {
            output.WriteLine(typeof(Usage).Assembly.GetName().Version!.ToString(3));
        }

        output.Flush();
    }

    /// <summary>Throws unless the command line is sound. A misspelt word comes first, since it causes the other faults.</summary>
    public static void Check(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (command is not ToolCommand)
        {
            string word = parsed.Tokens.Count > 0 ? parsed.Tokens[0].Value : "";
            throw new InputException($"'{Spelling.Shorten(word)}' is not a command.{Spelling.Suggest(word, Application.CommandNames)}\nSee: ramify --help");
        }

        // The parser takes an unknown option for the command's argument, if that is still open.
        IEnumerable<string> loose = command.Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? []).Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        string? fault = null;
        if (loose.FirstOrDefault(word => word is ['-', '-', _, ..] or ['-', >= 'a' and <= 'z', ..] && !Path.Exists(word)) is { } unknown)
        {
            string name = unknown.Split('=')[0];
            fault = $"{command.Name} has no option '{Spelling.Shorten(name)}'.{Spelling.Suggest(name, command.Options.Select(option => option.Name))}";
        }
        else if (parsed.UnmatchedTokens is [var extra, ..])
        {
            fault = $"'{Spelling.Shorten(extra)}' was not expected. Put a name with spaces or a * in quotes, and repeat an option to give it several values.";
        }
        else if (parsed.Errors is [var error, ..])
        {
            fault = error.SymbolResult is ArgumentResult { Parent: CommandResult, Argument: var missing } ? $"{command.Name} needs {missing.Name}. {missing.Description}" : error.Message;
        }

        if (fault is not null)
        {
            throw new InputException($"{fault}\nSee: ramify {command.Name} --help");
        }
    }

    private static void WriteAppendix(OutputBuffer output, Command command)
    {
        if (command.Options.Contains(Options.Measure))
        {
            output.WriteLine("\nMeasures:");
            var table = new TextTable("", "", "") { Indent = "  " };
            foreach (Measure measure in Catalogue.All)
            {
                Takes takes = measure.Takes;
                string at = takes.HasFlag(Takes.RequiredAt) ? "--at" : takes.HasFlag(Takes.At) ? "[--at]" : "";
                table.Add(measure.Name, string.Concat(takes.HasFlag(Takes.Start) ? "--start " : "", takes.HasFlag(Takes.Time) ? "--time " : "", at), measure.Meaning);
            }

            table.WriteTo(output);
        }

        output.WriteLine("\nExamples:");
        foreach (string example in (command as ToolCommand)?.Examples ?? FirstSteps)
        {
            output.WriteLine("  " + example);
        }
    }
}
