using EdgePump.Estimation.Demands;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>The predictions of <c>network estimate</c>, each beside a file of its standard deviations.</summary>
internal sealed class EstimateFiles : IDisposable
{
    private static readonly string[] Names =
    [
        "head.csv", "head_std.csv", "flow.csv", "flow_std.csv", "demand.csv", "demand_std.csv",
    ];

    private readonly PipeNetwork _network;
    private readonly ResultFile[] _files;

    public EstimateFiles(PipeNetwork network, string folder, string[] inputs)
    {
        _network = network;
        _files = ResultFile.CreateAll(folder, Names, inputs);
    }

    public void Add(double timeS, NetworkState state)
    {
        Add(0, timeS, state.HeadsM, _network.Nodes.Select(node => (node.Index, node.Id)), 1);
        Add(2, timeS, state.FlowsM3s, _network.Links.Select(link => (link.Index, link.Id)), 3600);
        Add(4, timeS, state.DemandsM3s, _network.Junctions.Select(node => (node.Index, node.Id)), 3600);
    }

    public string[] Commit()
    {
        Array.ForEach(_files, file => file.Commit());
        return Array.ConvertAll(_files, file => file.Path);
    }

    public void Dispose() => Array.ForEach(_files, file => file.Dispose());

    private void Add(
        int file,
        double timeS,
        Estimates estimates,
        IEnumerable<(int Index, string Id)> places,
        double factor)
    {
        foreach ((int index, string id) in places)
        {
            _files[file].Add(timeS, id, factor * estimates.Values[index]);
            _files[file + 1].Add(timeS, id, factor * estimates.Sds[index]);
        }
    }
}
