using System.Runtime.CompilerServices;
using EdgePump.Companion.Messaging;

// Release 0.1.0 had these types in this assembly. They are now in EdgePump.Mqtt.
[assembly: TypeForwardedTo(typeof(BrokerAddress))]
[assembly: TypeForwardedTo(typeof(BusMessage))]
[assembly: TypeForwardedTo(typeof(IMessageBus))]
[assembly: TypeForwardedTo(typeof(InMemoryBus))]
[assembly: TypeForwardedTo(typeof(MessageBusExtensions))]
[assembly: TypeForwardedTo(typeof(MqttBus))]
