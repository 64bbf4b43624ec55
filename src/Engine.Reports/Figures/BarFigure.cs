using OxyPlot;
using OxyPlot.Axes;
using Ramify.Reports.Drawing;
using Ramify.Reports.Pages;

namespace Ramify.Reports.Figures;

/// <summary>A named number, with an interval unless its ends are NaN.</summary>
internal readonly record struct Bar(string Name, double Value, double Low = double.NaN, double High = double.NaN);

/// <summary>Horizontal bars from zero, coloured by sign: a tornado chart when they are ranked.</summary>
internal sealed record BarFigure(string Name, string Title, string Label, IReadOnlyList<Bar> Bars) : Figure(Name, Title)
{
    private const double RowHeight = 23, AxisHeight = 46, Gap = 10;

    public override Sheet Data => Bars.Any(bar => !double.IsNaN(bar.Low))
        ? new Sheet(["name", Label, "low", "high"], Bars.Select(bar => new object?[] { bar.Name, bar.Value, bar.Low, bar.High }))
        : new Sheet(["name", Label], Bars.Select(bar => new object?[] { bar.Name, bar.Value }));

    protected override Plot Lay(double width)
    {
        // Names and numbers have columns of their own, so that no bar or interval can run into them.
        double names = Math.Min(0.46 * width, Bars.Max(bar => Lettering.Width(Lettering.Visible(bar.Name)))) + Gap;
        double numbers = Bars.Max(bar => Lettering.Width(Phrase.Number(bar.Value))) + Gap;
        var plot = new Plot(width, (Bars.Count * RowHeight) + AxisHeight + 4) { Padding = new OxyThickness(2), PlotMargins = new OxyThickness(names, 0, numbers, AxisHeight) };
        Scale scale = Scale.Over(Amount.Of([0, .. Bars.SelectMany(bar => new[] { bar.Value, bar.Low, bar.High })]), log: false).Padded(0.02);
        Axis across = plot.Across(scale, Label, grid: true, room: width - names - numbers);
        plot.Upward(new Scale(0, 1, false), null).IsAxisVisible = false;
        plot.Draw(canvas =>
        {
            OxyRect area = plot.PlotArea;
            double zero = across.Transform(0);
            foreach ((int row, Bar bar) in Bars.Index())
            {
                double y = area.Top + ((row + 0.5) * RowHeight), end = across.Transform(scale.Place(bar.Value));
                (double low, double high) = (across.Transform(scale.Place(bar.Low)), across.Transform(scale.Place(bar.High)));
                bool ranged = double.IsFinite(low + high);
                canvas.SetToolTip($"{bar.Name}: {Phrase.Number(bar.Value, 6)}{(ranged ? $" ({Phrase.Number(bar.Low)} to {Phrase.Number(bar.High)})" : "")}");
                canvas.Label(area.Left - Gap, y, Lettering.Fit(bar.Name, names - Gap + 0.01), Palette.Ink, HorizontalAlignment.Right);
                canvas.Label(area.Right + numbers, y, Phrase.Number(bar.Value), Palette.Muted, HorizontalAlignment.Right);
                if (double.IsFinite(end))
                {
                    canvas.Boxes([OxyRect.Create(Math.Min(zero, end), y - 7.5, Math.Max(zero, end), y + 7.5)], (bar.Value > 0 ? Palette.Raises : Palette.Lowers).Faded(ranged ? 0.6 : 1));
                }

                if (ranged)
                {
                    canvas.Path([[new(low, y), new(high, y)], [new(low, y - 4), new(low, y + 4)], [new(high, y - 4), new(high, y + 4)]], OxyColors.Undefined, Palette.Ink, 1.2);
                }
            }

            canvas.SetToolTip(null);
            canvas.Line(zero, area.Top, zero, area.Bottom, Palette.Muted);
        });
        return plot;
    }
}
