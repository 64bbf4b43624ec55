using BenchmarkDotNet.Running;
using Ramify.Benchmarks;

if (args is ["quick" or "serve", ..])
{
    return QuickCommand.Run(args);
}

// BenchmarkDotNet reports a failed benchmark in its summary alone; a smoke run needs it in the exit status.
var summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run([.. args.Where(arg => arg != "--smoke")], SuiteConfig.Create(args.Contains("--smoke")));
return summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
