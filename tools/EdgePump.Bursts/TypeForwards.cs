using System.Runtime.CompilerServices;
using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Bursts.Flow.Watching;

// The analyzer objects to the members that the compiler writes for a record struct, once that struct is forwarded.
#pragma warning disable RS0041

// Programs compiled against release 0.1.0 look for these types here. They are in EdgePump.ZoneFlow.
[assembly: TypeForwardedTo(typeof(AlarmState))]
[assembly: TypeForwardedTo(typeof(Backtest))]
[assembly: TypeForwardedTo(typeof(BacktestRun))]
[assembly: TypeForwardedTo(typeof(DemandCalendar))]
[assembly: TypeForwardedTo(typeof(FlowAlarm))]
[assembly: TypeForwardedTo(typeof(FlowForecast))]
[assembly: TypeForwardedTo(typeof(FlowGrid))]
[assembly: TypeForwardedTo(typeof(FlowModel))]
[assembly: TypeForwardedTo(typeof(FlowSeries))]
[assembly: TypeForwardedTo(typeof(ForecastPoint))]
[assembly: TypeForwardedTo(typeof(Holidays))]
[assembly: TypeForwardedTo(typeof(InflowWatch))]
[assembly: TypeForwardedTo(typeof(MeterFault))]
[assembly: TypeForwardedTo(typeof(MeterFaultKind))]
[assembly: TypeForwardedTo(typeof(MeterReadings))]
[assembly: TypeForwardedTo(typeof(MeterScreen))]
[assembly: TypeForwardedTo(typeof(NeededHistory))]
[assembly: TypeForwardedTo(typeof(Night))]
[assembly: TypeForwardedTo(typeof(NightFlow))]
[assembly: TypeForwardedTo(typeof(NightTrend))]
[assembly: TypeForwardedTo(typeof(SavedWatch))]
[assembly: TypeForwardedTo(typeof(WatchOptions))]
[assembly: TypeForwardedTo(typeof(WatchRun))]
[assembly: TypeForwardedTo(typeof(Weather))]
[assembly: TypeForwardedTo(typeof(ZoneRecord))]
