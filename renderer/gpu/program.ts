import { checkBindingLimits } from './binding-limits.js';
import { placeOf } from './preprocess.js';
import { BIND_GROUPS, ShaderBuilder, type BindGroupName, type ShaderSource } from './shader-builder.js';
import { viewOf } from './views.js';

/** What a shader's bindings refer to, by their names in WGSL. Extra entries do no harm. */
export type Resources = Record<
  string,
  GPUBuffer | GPUBufferBinding | GPUTexture | GPUTextureView | GPUSampler | undefined
>;

/** A render pipeline apart from its shader. The entry points are `vertexMain` and `fragmentMain`. */
export interface PipelineState {
  targets: GPUColorTargetState[];
  buffers?: GPUVertexBufferLayout[];
  primitive?: GPUPrimitiveState;
  depthStencil?: GPUDepthStencilState;
  sampleCount?: number;
}

/** Compiled code is a few megabytes a pipeline on a software adapter, and users can write any number of materials. */
const PROGRAMS_KEPT = 80;

/** One shader module with the pipelines made from it. */
export class Program {
  private readonly module: GPUShaderModule;
  private readonly groupLayouts: GPUBindGroupLayout[];
  private readonly layout: GPUPipelineLayout;
  private readonly pipelines = new Map<string, GPURenderPipeline>();
  private compute?: GPUComputePipeline;

  constructor(
    private readonly device: GPUDevice,
    readonly source: ShaderSource,
    private readonly onCompile: () => void,
  ) {
    this.module = device.createShaderModule({ label: source.label, code: source.code });
    const used = Math.max(0, ...source.bindings.map(({ group }) => BIND_GROUPS.indexOf(group) + 1));
    this.groupLayouts = BIND_GROUPS.slice(0, used).map((name) =>
      device.createBindGroupLayout({
        entries: source.bindings.filter(({ group }) => group === name).map(({ layout }) => layout),
      }),
    );
    this.layout = device.createPipelineLayout({ bindGroupLayouts: this.groupLayouts });
  }

  renderPipeline(state: PipelineState): GPURenderPipeline {
    const key = JSON.stringify(state);
    let pipeline = this.pipelines.get(key);
    if (!pipeline) {
      const { module, layout } = this;
      const shaded = this.source.code.includes('fn fragmentMain');
      pipeline = this.device.createRenderPipeline({
        label: this.source.label,
        layout,
        vertex: { module, entryPoint: 'vertexMain', buffers: state.buffers ?? [] },
        ...(shaded && { fragment: { module, entryPoint: 'fragmentMain', targets: state.targets } }),
        ...(state.depthStencil && { depthStencil: state.depthStencil }),
        primitive: state.primitive ?? {},
        multisample: { count: state.sampleCount ?? 1 },
      });
      this.pipelines.set(key, pipeline);
      this.onCompile();
    }
    return pipeline;
  }

  /** The entry point is `computeMain`. */
  computePipeline(): GPUComputePipeline {
    if (!this.compute) {
      const compute = { module: this.module, entryPoint: 'computeMain' };
      this.compute = this.device.createComputePipeline({ label: this.source.label, layout: this.layout, compute });
      this.onCompile();
    }
    return this.compute;
  }

  /** The compiler's first error, with the file and line that caused it. */
  async compileError(): Promise<string | undefined> {
    const { messages } = await this.module.getCompilationInfo();
    const error = [...messages].find(({ type }) => type === 'error');
    const line = error && this.source.lines[error.lineNum - 1];
    return line ? `${placeOf(line)}: ${error.message}\n${line.text}` : error?.message;
  }

  /** Undefined if the pipeline has no such group. */
  bindGroup(name: BindGroupName, resources: Resources): GPUBindGroup | undefined {
    const layout = this.groupLayouts[BIND_GROUPS.indexOf(name)];
    if (!layout) return undefined;
    const entries = this.source.bindings
      .filter(({ group }) => group === name)
      .map((binding) => {
        const resource = resources[binding.name];
        if (!resource)
          throw new Error(`No resource was given for the shader binding "${binding.name}" of ${this.source.label}.`);
        return { binding: binding.layout.binding, resource: bindable(resource, binding.layout) };
      });
    return this.device.createBindGroup({ layout, entries });
  }

  /** Sets every group, for passes with one draw or dispatch. Dynamic offsets are zero. */
  bind(pass: GPURenderPassEncoder | GPUComputePassEncoder, resources: Resources): void {
    this.groupLayouts.forEach((_, index) => {
      const name = BIND_GROUPS[index];
      const dynamic = this.source.bindings.filter(
        ({ group, layout }) => group === name && layout.buffer?.hasDynamicOffset,
      );
      pass.setBindGroup(
        index,
        this.bindGroup(name, resources)!,
        dynamic.map(() => 0),
      );
    });
  }
}

function bindable(resource: NonNullable<Resources[string]>, layout: GPUBindGroupLayoutEntry): GPUBindingResource {
  if ('mapAsync' in resource) return { buffer: resource };
  if (!('createView' in resource)) return resource;
  return viewOf(resource, { dimension: (layout.texture ?? layout.storageTexture)?.viewDimension });
}

function assembled(assemble: (builder: ShaderBuilder) => unknown): ShaderSource {
  const builder = new ShaderBuilder();
  assemble(builder);
  return builder.build();
}

/** Equal sources share one program, and so their pipelines. */
export class ProgramCache {
  private readonly byKey = new Map<string, Program>();
  /** Sources that bind too much, which a caller may ask for again before it settles for less. */
  private readonly refused = new Map<string, ShaderSource>();
  /** In order of last use. */
  private readonly bySource = new Map<string, Program>();

  constructor(
    private readonly device: GPUDevice,
    private readonly onCompile: () => void,
  ) {}

  /** `key` only saves assembling the source again: it must name everything that `assemble` depends on. */
  get(key: string, assemble: (builder: ShaderBuilder) => unknown): Program {
    let program = this.byKey.get(key);
    if (!program) {
      const source = this.refused.get(key) ?? assembled(assemble);
      this.refused.set(key, source);
      checkBindingLimits(source.bindings, this.device.limits);
      this.refused.delete(key);
      program = this.bySource.get(source.code) ?? new Program(this.device, source, this.onCompile);
      this.byKey.set(key, program);
    }
    this.bySource.delete(program.source.code);
    this.bySource.set(program.source.code, program);
    return program;
  }

  /** Why a shader did not compile, if one did not. */
  async compileError(): Promise<string | undefined> {
    const programs = [...this.bySource.values()].reverse();
    return (await Promise.all(programs.map((program) => program.compileError()))).find(Boolean);
  }

  /** Between jobs: forgets the programs that have gone unused the longest. */
  trim(): void {
    this.refused.clear();
    for (const code of [...this.bySource.keys()].slice(0, -PROGRAMS_KEPT)) this.bySource.delete(code);
    for (const [key, program] of this.byKey) if (!this.bySource.has(program.source.code)) this.byKey.delete(key);
  }
}
