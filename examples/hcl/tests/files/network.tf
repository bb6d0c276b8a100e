# A network with a subnet in each zone, and a few machines in them.

terraform {
  required_version = ">= 1.8"

  required_providers {
    cloud = { source = "example/cloud", version = "~> 5.2" }
  }
}

variable "zones" {
  description = "The zones to spread over, by their short names."
  type = map(object({
    offset = number
    public = optional(bool, false)
  }))
  default = {
    north = { offset = 0, public = true }
    south = { offset = 1 } // private
  }

  validation {
    condition     = length(var.zones) > 0 && alltrue([for zone in values(var.zones) : zone.offset < 16])
    error_message = "Give one zone or more, each with an \"offset\" below 16."
  }
}

variable "replicas" { default = 2 }

locals {
  prefix = "${var.project}-${terraform.workspace == "default" ? "main" : terraform.workspace}"

  public_zones = {
    for name, zone in var.zones :
    name => cidrsubnet(var.range, 4, zone.offset * 2 + 1)
    if zone.public
  }

  tags = merge(
    { owner = "platform", "cost centre" = 4100 },
    var.extra_tags, # the caller's win
  )
}

resource "cloud_network" "main" {
  range = var.range
  tags  = local.tags

  lifecycle {
    ignore_changes = [tags["updated"], peers]
  }
}

resource "cloud_subnet" "zone" {
  for_each = var.zones

  network = cloud_network.main.id
  name    = "${local.prefix}-${each.key}"
  range   = lookup(local.public_zones, each.key, null)

  /* Only a public zone gets
     a route to the outside. */
  dynamic "route" {
    for_each = each.value.public ? ["0.0.0.0/0"] : []
    content {
      target  = route.value
      gateway = cloud_gateway.main[0].id
    }
  }
}

resource "cloud_machine" "worker" {
  count = var.replicas * length(var.zones)

  subnet = values(cloud_subnet.zone)[count.index % length(var.zones)].id
  memory = (
    var.is_large
    ? 16 * 1024
    : 2.5e3
  )

  start_script = <<-SCRIPT
    #!/bin/sh
    echo "worker ${count.index} of $${TOTAL:-?} uses 100% of $HOME"
    %{ for port in var.ports ~}
    open-port ${port}%{ if port < 1024 } --as-root%{ else } --plain%{ endif }
    %{ endfor ~}
  SCRIPT
}

output "addresses" {
  value = zipmap(cloud_machine.worker[*].name, cloud_machine.worker.*.address)
}
