using System.Runtime.CompilerServices;
using EdgePump.Companion.Stations;

// Release 0.1.0 had these types in this assembly. They are now in EdgePump.Client.
[assembly: TypeForwardedTo(typeof(CommandResult))]
[assembly: TypeForwardedTo(typeof(ConfigResult))]
[assembly: TypeForwardedTo(typeof(ControlTerms))]
[assembly: TypeForwardedTo(typeof(HeadLossCurve))]
[assembly: TypeForwardedTo(typeof(ParameterSchema))]
[assembly: TypeForwardedTo(typeof(RawInput))]
[assembly: TypeForwardedTo(typeof(SettingError))]
[assembly: TypeForwardedTo(typeof(StationClient))]
[assembly: TypeForwardedTo(typeof(StationConfig))]
[assembly: TypeForwardedTo(typeof(StationEvent))]
[assembly: TypeForwardedTo(typeof(StationSchema))]
[assembly: TypeForwardedTo(typeof(StationStatus))]
[assembly: TypeForwardedTo(typeof(StepTestSample))]
[assembly: TypeForwardedTo(typeof(Telemetry))]

// The compiler writes a record struct's Equals and ToString without nullable annotations.
#pragma warning disable RS0041
[assembly: TypeForwardedTo(typeof(EventKey))]
