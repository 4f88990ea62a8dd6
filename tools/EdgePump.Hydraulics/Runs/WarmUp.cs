namespace EdgePump.Hydraulics;

/// <summary>
/// Has the JIT compile the solvers ahead of use, which in a fresh process takes longer than most solves. Each method
/// solves a toy network on another thread while the caller reads the real one. Nothing needs to wait for it.
/// </summary>
public static class WarmUp
{
    public static Task ExtendedPeriodAsync() => Start(() => new ReportedRun(Toy()).Run([0, 7200], _ => { }));

    public static Task TransientAsync() => Start(() =>
    {
        PipeNetwork toy = Toy();
        var options = new ElasticOptions { OrificeDemands = true, HoldRegulators = true };
        new BurstTransient(toy.Junctions.Last(), 0.001, 0, 0, 0.2).Run(toy, options, 1, (_, _) => { });
    });

    private static Task Start(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static PipeNetwork Toy()
    {
        var network = new PipeNetwork();
        Junction high = network.AddJunction("1", 0);
        Junction middle = network.AddJunction("2", 0);
        Junction low = network.AddJunction("3", 0, 0.01);
        Tank tank = network.AddTank("4", 30, 10, 1, 5);
        Pump pump = network.AddPump("1", network.AddReservoir("5", 0), high, new Curve("1", (0.05, 40)));
        network.AddPipe("2", high, tank, 100, 0.2, 100);
        network.AddValve("3", high, middle, ValveKind.PressureReducing, 0.2, 20);
        network.AddPipe("4", middle, low, 100, 0.2, 100).HasCheckValve = true;
        network.Controls.Add(new Control(new LinkAction(pump, LinkStatus.Closed), ControlTrigger.Above, tank, 2));
        return network;
    }
}
