using System.Text;
using EdgePump.Board.Chips;
using EdgePump.Board.Hosting;
using EdgePump.Board.Tests.Simulated;
using EdgePump.Board.Wiring;
using EdgePump.Linux;
using EdgePump.Protocol;
using EdgePump.Station;
using EdgePump.Station.Hardware;
using EdgePump.Station.Modbus;

namespace EdgePump.Board.Tests;

/// <summary>A station on the real adapters, called in the host's order, with each I2C transfer accounted for.</summary>
public sealed class ScanLockTests : IDisposable
{
    private const int QuarterOpen = 1024;
    private const string ValveMode =
        """{"values":{"valve.installed":true,"control.mode":"valve","valve.start_pct":80}}""";

    private readonly TempFolder _folder = new();
    private readonly Cabinet _cabinet;
    private readonly CurrentLoopInputs _inputs;
    private readonly CabinetOutputs _outputs;
    private readonly WiredPanel _panel;
    private PumpStation _station;
    private long _nowUs;
    private int _transfersInStation;

    public ScanLockTests()
    {
        _cabinet = new Cabinet(() => _nowUs);
        _cabinet.Adc.Milliamps[0] = 9.6;
        _cabinet.SetContact(_cabinet.Map.Key, closed: true);
        new Mcp4725(_cabinet.Bus, CabinetOutputs.ValveAddress).Write(25);
        var pins = new LinuxPins(_cabinet.Gpio);
        var wired = new WiredDrives(pins, _cabinet.Map, _cabinet.Bus);
        _panel = new WiredPanel(pins, _cabinet.Map);
        _outputs = new CabinetOutputs(wired, new ModbusDrives(new LinuxSerialLine(""), 0), _cabinet.Bus);
        _inputs = new CurrentLoopInputs([new BindingAds1115(_cabinet.Bus, Ads1115.Address)], () => _nowUs, _ => { });
    }

    public void Dispose()
    {
        _cabinet.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("analog")]
    [InlineData("modbus")]
    public void No_call_of_the_station_waits_for_the_I2C_bus(string driveKind)
    {
        Boot(new SettingsChange(Settings.Defaults()).Set("drive.kind", driveKind));
        Run(seconds: 20);
        Configure(ValveMode);
        Run(seconds: 5);

        Assert.True(_station.Settings.Flag(ParameterId.ValveInstalled));
        Assert.Equal(0, _transfersInStation);
    }

    [Fact]
    public void A_valve_that_is_installed_together_with_its_mode_is_taken_over_from_where_it_is()
    {
        Boot(new SettingsChange(Settings.Defaults()));
        Run(seconds: 1);

        Configure(ValveMode);
        Run(seconds: 1);

        Assert.Equal(QuarterOpen, _cabinet.Valve.Code);
    }

    [Fact]
    public void After_a_restart_the_valve_is_taken_over_from_where_it_is()
    {
        Boot(new SettingsChange(Settings.Defaults()).Set("valve.installed", "true").Set("control.mode", "valve"));
        Run(seconds: 1);

        Assert.Equal((QuarterOpen, 0), (_cabinet.Valve.Code, _transfersInStation));
    }

    [Fact]
    public void A_new_start_opening_does_not_leave_a_valve_there_that_no_loop_moves()
    {
        Boot(new SettingsChange(Settings.Defaults()));
        Run(seconds: 1);

        Configure("""{"values":{"valve.installed":true,"valve.start_pct":80}}""");
        Run(seconds: 1);

        Assert.Equal((QuarterOpen, 3276), (_cabinet.Valve.Code, _cabinet.Valve.StoredCode));
    }

    private void Boot(SettingsChange settings)
    {
        var hardware = new StationHardware(_inputs, _panel, new SlotFiles(_folder.Root), new NoLink())
        {
            Drives = _outputs,
            Valve = _outputs,
        };
        Settings factory = settings.Set("station.commissioned", "true").Finish();
        Count(() => _station = new PumpStation(new StationIdentity("demo", "north", 1), hardware, _nowUs, factory));
    }

    private void Configure(string request) =>
        _station.Receive("edgepump/v1/demo/north/config/set", Encoding.UTF8.GetBytes(request), false, _nowUs);

    private void Run(int seconds)
    {
        for (int scan = 0; scan < seconds * 20; scan++)
        {
            _nowUs += 50_000;
            _outputs.Acquire();
            _inputs.Acquire();
            Count(() => _station.Scan(_nowUs));
            _outputs.Flush(_nowUs);
            Count(() => _station.Service(_nowUs));
        }
    }

    private void Count(Action call)
    {
        int before = _cabinet.Transfers;
        call();
        _transfersInStation += _cabinet.Transfers - before;
    }
}
