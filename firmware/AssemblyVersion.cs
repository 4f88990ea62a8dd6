// Shared by every nanoFramework assembly: nanoCLR binds assemblies by name and version.
[assembly: System.Reflection.AssemblyVersion("0.1.0.0")]
