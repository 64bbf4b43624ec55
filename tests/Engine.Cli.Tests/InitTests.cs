using System.Text.Json;
using Ramify.IO;

namespace Ramify.Tests;

public class InitTests
{
    private const string Towns = "region,name,Total Population,area\nnorth,Oslo,700000,454\nwest,\"Møre \"\"og\"\" Romsdal\",265000,14356\nwest,Bergen,290000,465\n";

    [Fact]
    public void Two_commands_lead_from_tables_to_a_ranking()
    {
        using var scratch = new Scratch();
        string[] lines = Tool.Run("init", "--nodes", Repository.Example("us-flu", "cities.csv"), "--edges", Repository.Example("us-flu", "routes.csv"), "--out", scratch["first/model.toml"]).Lines;
        Assert.Contains("112 nodes and 2,884 edges", lines[0], StringComparison.Ordinal);
        JsonElement ranking = Tool.Json([.. lines[^1].Trim().Split(' ')[1..].Select(word => word.Trim('\''))]).GetProperty("results")[0].GetProperty("parameters");
        Assert.Contains(ranking.EnumerateArray(), each => each.GetProperty("name").GetString() == "beta[Albany]" && each.GetProperty("elasticity").GetDouble() > 0);
        Assert.Contains(ranking.EnumerateArray(), each => each.GetProperty("name").GetString() == "flights[Albany->Atlanta]");
    }

    [Theory]
    [InlineData("km,dest,origin,daily trips\n463,Bergen,Oslo,1400\n", "daily trips[Oslo->Bergen]", 1400, 1)]
    [InlineData("a;b;miles;x\nOslo;Bergen;288;0,5\n", "x[Bergen->Oslo]", 0.5, 2)]
    [InlineData("Oslo,Bergen,3\nBergen,Oslo,4\n", "column3[Bergen->Oslo]", 4, 2)]
    [InlineData("Year,from,to,n\n2011,Oslo,Bergen,1\n2012,Oslo,Bergen,2\n2012,Oslo,Bergen,4\n", "n[Oslo->Bergen]", 6, 1)]
    [InlineData("from,to\nOslo,Bergen\n", "flow[Oslo->Bergen]", 1, 1)]
    [InlineData("from,to,contact\nOslo,Bergen,9\n", "contact[Oslo->Bergen]", 9, 1)]
    [InlineData(",Bergen,Oslo\nOslo,5,0\nBergen,0,6\n", "flow[Oslo->Bergen]", 5, 2)]
    [InlineData("0 0 5\n0 0 0\n6 0 0\n", "flow[Oslo->Bergen]", 5, 2)]
    public void The_columns_and_the_layout_are_guessed(string edges, string parameter, double value, int count)
    {
        using var scratch = new Scratch();
        JsonElement written = Tool.Json("init", "--nodes", scratch.Write("towns.csv", Towns), "--edges", scratch.Write("it's \u00e9.csv", edges), "--out", scratch.Folder);
        Model model = ModelFile.Load(scratch["model.toml"]);
        Assert.Equal(["Oslo", "Møre \"og\" Romsdal", "Bergen"], model.Nodes);
        Assert.Equal(value, model.ValueOf(parameter));
        Assert.Equal(count, written.GetProperty("edges").GetInt32());
    }

    [Fact]
    public void The_edges_alone_are_enough()
    {
        using var scratch = new Scratch();
        Tool.Run("init", "--edges", scratch.Write("e.txt", "# a network\n1 2\n2 3\n3 1\n3 4\n4 5\n"), "--out", scratch.Folder).Succeeds();
        Assert.Equal(["1", "2", "3", "4", "5"], ModelFile.Load(scratch["model.toml"]).Nodes);
    }

    [Fact]
    public void A_model_is_never_overwritten()
    {
        using var scratch = new Scratch();
        Tool.Run("init", "--edges", scratch.Write("e.csv", "from,to\na,b\n"), "--out", scratch.Write("model.toml", "mine")).Fails(2, "already exists", "--out");
        Assert.Equal("mine", File.ReadAllText(scratch["model.toml"]));
    }

    [Fact]
    public void Tables_that_do_not_fit_each_other_are_explained()
    {
        using var scratch = new Scratch();
        string nodes = scratch.Write("n.csv", "fips,population\n01001,500\n01003,900\n");
        Tool.Run("init", "--nodes", nodes, "--edges", scratch.Write("other.csv", "from,to,flow\nx,y,1\n"), "--out", scratch.Folder).Fails(2, "no two of its columns hold the ids");
        Assert.False(File.Exists(scratch["model.toml"]));
        Tool.Run("init", "--nodes", nodes, "--edges", scratch.Write("e.csv", "from,to,flow\n1001,1003,1\n"), "--out", scratch.Folder).Fails(2, "does not run yet", "leading zeros");
    }
}
