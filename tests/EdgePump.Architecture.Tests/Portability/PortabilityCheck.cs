using Mono.Cecil;

namespace EdgePump.Architecture.Tests.Portability;

internal enum Fault
{
    Generic,
    RectangularArray,
    DefaultInterfaceMethod,
    InitialiserOrder,
    ForeignReference,
}

internal sealed record Finding(Fault Fault, string Place, string Detail);

/// <summary>Finds, in compiled assemblies, what the C# compiler accepts and nanoCLR cannot run.</summary>
internal sealed class PortabilityCheck(IEnumerable<string> assemblyPaths)
{
    private readonly List<ModuleDefinition> _modules =
        [.. assemblyPaths.Select(path => ModuleDefinition.ReadModule(new MemoryStream(File.ReadAllBytes(path))))];

    public List<Finding> Run()
    {
        List<TypeDefinition> types = [.. _modules.SelectMany(module => module.GetTypes())];
        var initialisers = new InitialiserGraph(types);
        return [.. types.SelectMany(type => Shapes(type).Concat(DefaultMethods(type)).Concat(initialisers.Check(type)))
            .Concat(_modules.SelectMany(ForeignReferences)).Distinct()];
    }

    // The desktop also has an assembly named mscorlib; nanoFramework's is version 1.
    private IEnumerable<Finding> ForeignReferences(ModuleDefinition module) =>
        from reference in module.AssemblyReferences
        where reference is not { Name: "mscorlib", Version.Major: 1 }
        where !_modules.Exists(other => other.Assembly.Name.Name == reference.Name)
        select new Finding(Fault.ForeignReference, module.Assembly.Name.Name, reference.Name);

    private static IEnumerable<Finding> DefaultMethods(TypeDefinition type) =>
        from method in type.Methods
        where type.IsInterface && method.HasBody
        select new Finding(Fault.DefaultInterfaceMethod, type.Name, method.Name);

    private static IEnumerable<Finding> Shapes(TypeDefinition type)
    {
        foreach (MemberReference used in Mentions(type).SelectMany(Parts))
        {
            if (used is IGenericInstance or IGenericParameterProvider { HasGenericParameters: true })
            {
                yield return new Finding(Fault.Generic, type.Name, used.FullName);
            }
            else if (used is ArrayType { IsVector: false })
            {
                yield return new Finding(Fault.RectangularArray, type.Name, used.FullName);
            }
        }
    }

    private static IEnumerable<MemberReference?> Mentions(TypeDefinition type) =>
        [
            type,
            type.BaseType,
            .. type.Interfaces.Select(implemented => implemented.InterfaceType),
            .. type.Fields,
            .. type.Methods,
            .. type
                .Methods.Where(method => method.HasBody)
                .SelectMany(method =>
                    method
                        .Body.Instructions.Select(instruction => instruction.Operand as MemberReference)
                        .Concat(method.Body.Variables.Select(variable => variable.VariableType))),
        ];

    /// <summary>A type or member, and every type inside its signature.</summary>
    private static IEnumerable<MemberReference> Parts(MemberReference? member)
    {
        IEnumerable<MemberReference> inner = member switch
        {
            TypeSpecification wrapped => [wrapped.ElementType],
            FieldReference field => [field.DeclaringType, field.FieldType],
            MethodReference method =>
            [
                method.DeclaringType, method.ReturnType, .. method.Parameters.Select(p => p.ParameterType),
            ],
            _ => [],
        };
        return member is null ? [] : inner.SelectMany(Parts).Prepend(member);
    }
}
