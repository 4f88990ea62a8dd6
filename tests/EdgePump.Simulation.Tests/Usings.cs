global using EdgePump.Control;
global using EdgePump.Protocol;
global using EdgePump.Simulation.Hardware;
global using EdgePump.Simulation.Messaging;
global using EdgePump.Simulation.Results;
global using EdgePump.Simulation.Scenarios;
