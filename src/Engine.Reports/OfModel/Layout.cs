namespace Ramify.Reports.OfModel;

/// <summary>Where the nodes are drawn.</summary>
internal static class Layout
{
    /// <summary>By longitude and latitude, or else by x and y. Null if the node table has neither, or if <paramref name="unusable"/> was told a fault.</summary>
    public static (double X, double Y)[]? FromTable(Model model, out bool isMap, Action<string> unusable)
    {
        double[]? east = NodeColumn.Find(model, ["longitude", "lon", "lng", "long"], unusable), north = NodeColumn.Find(model, ["latitude", "lat"], unusable);
        isMap = east is not null && north is not null;
        if (isMap && !(Array.TrueForAll(north!, degrees => Math.Abs(degrees) <= 90) && Array.TrueForAll(east!, degrees => degrees is >= -180 and <= 360)))
        {
            unusable("Latitudes must be from -90 to 90 degrees, and longitudes from -180 to 360. Are the two swapped?");
            isMap = false;
        }

        (east, north) = isMap ? (Unwrap(east!), north) : (NodeColumn.Find(model, "x"), NodeColumn.Find(model, "y"));
        (double X, double Y)[]? places = east is null || north is null ? null : [.. east.Zip(north)];
        if (places is not null && (Array.TrueForAll(places, place => place == places[0]) || Array.Exists(places, place => !(Math.Abs(place.X) + Math.Abs(place.Y) < 1e100))))
        {
            unusable("They are all the same, or far too large.");
            (places, isMap) = (null, false);
        }

        return places;
    }

    /// <summary>Rings around the starts, one for each step along an edge, and one more for the nodes that no path reaches.</summary>
    public static (double X, double Y)[] Rings(int count, (int From, int To)[] pairs, HashSet<int> starts)
    {
        ILookup<int, int> neighbours = pairs.Concat(pairs.Select(pair => (From: pair.To, To: pair.From))).ToLookup(pair => pair.From, pair => pair.To);
        HashSet<int> placed = [.. starts];
        List<int[]> rings = [[.. starts.Order()]];
        while (placed.Count < count)
        {
            // In the order of their parents, which keeps most edges short.
            int[] next = [.. rings[^1].SelectMany(node => neighbours[node]).Where(placed.Add)];
            rings.Add(next.Length > 0 ? next : [.. Enumerable.Range(0, count).Where(placed.Add)]);
        }

        var places = new (double X, double Y)[count];
        foreach ((int depth, int[] ring) in rings.Index())
        {
            // Each ring is turned a little, so that a chain becomes a spiral and not a line of overlapping edges.
            double radius = starts.Count == 1 ? depth : depth + 1, turn = 2.4 * Math.Sqrt(depth);
            foreach ((int k, int node) in ring.Index())
            {
                (double sin, double cos) = Math.SinCos((2 * Math.PI * (k + 0.5) / ring.Length) + (ring.Length <= 2 ? turn : 0));
                places[node] = (radius * sin, radius * cos);
            }
        }

        return places;
    }

    /// <summary>Cuts the globe at its widest empty stretch, so that places on both sides of the date line stay together.</summary>
    private static double[] Unwrap(double[] longitudes)
    {
        double[] turned = [.. longitudes.Select(degrees => degrees > 180 ? degrees - 360 : degrees)], sorted = [.. turned.Order()];
        (double west, double east) = sorted.Zip(sorted.Skip(1)).MaxBy(gap => gap.Second - gap.First);
        return east - west > Math.Max(180, sorted[0] + 360 - sorted[^1]) ? [.. turned.Select(degrees => degrees <= west ? degrees + 360 : degrees)] : turned;
    }
}
